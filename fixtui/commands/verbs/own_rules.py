"""Making a rule of a reject."""

from fixtui.commands.command import Action, Arguments, Result, command
from fixtui.commands.verbs.problems import GROUP, problem_in_view
from fixtui.errors import Failure, InputError

_WORDS = ("everywhere", "save")


@command(
    "rule [everywhere] [save]",
    "Make a rule from the selected or latest reject, so that fixtui warns you before you send.",
    GROUP,
)
def rule(arguments: Arguments) -> Action:
    client, face = arguments.client, arguments.bench.face
    chosen = {arguments.choose(*_WORDS) for _ in list(arguments.words)}
    if client.broker:
        raise InputError("As the acceptor, you enforce the rules. A rule is learnt from a counterparty's reject.")

    def run() -> Result:
        from fixtui.commands.rule_making import make_rule

        if not (finding := problem_in_view(client, arguments.given.finding)):
            raise Failure("There is no reject from which to make a rule.")
        return make_rule(finding, client, face, everywhere="everywhere" in chosen, is_agreed="save" in chosen)

    return run
