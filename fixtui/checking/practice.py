"""Tries a venue's templates, examples and repairs on its practice venue."""

from contextlib import closing
from typing import NamedTuple

from fixtui.checking.places import Places
from fixtui.checking.report import Part, Progress
from fixtui.client.cancelling import Cancelled
from fixtui.client.client import Client
from fixtui.client.orders import is_chained, open_draft
from fixtui.client.preview import preview
from fixtui.commands.language import Interpreter
from fixtui.commands.workbench import Workbench
from fixtui.diagnose.finding import Finding
from fixtui.errors import Failure, FixtuiError, InputError, plural
from fixtui.venues.rules import Rule
from fixtui.venues.venue import Venue

# A template is not at fault if the practice venue does not play its type, or if it needs a quote or an order first.
_OF_STATE = ("supported-type", "order-known", "order-open", "order-matches", "seq-reset", "resend-sent")
_MOST_NAMED = 5
_BUSY_SECONDS = 0.4  # for which the practice venue works on a resend


class _Problem(NamedTuple):
    text: str
    is_sure: bool = True  # the venue will refuse it, and not only may
    is_of_the_type: bool = False


_NOT_TRIED = _Problem("")  # it needs something that has not happened, such as a quote


def check_templates(venue: Venue, bench: Workbench) -> Part:
    part, places = Part("templates"), Places(venue)
    with closing(bench.open_practice(venue)) as client:
        problems = _template_problems(Interpreter(bench.fork(), client))
        passing = len(client.drafter.built_in) - len(problems)
    for name, problem in problems.items():
        is_own = places.is_own_template(name) or name in ("logon", venue.settings.example)
        if problem is not _NOT_TRIED and (is_own or not problem.is_of_the_type):
            found = part.errors if is_own and problem.is_sure else part.warnings
            found.append(f"{places.of_template(name)}: {name}: {problem.text}")
    tried = passing + len(part.errors) + len(part.warnings)
    part.summary = f"Templates that pass the venue's rules: {passing} of the {tried} that could be tested."
    return part


def _template_problems(interpreter: Interpreter) -> dict[str, _Problem]:
    """The Logon and one order are really sent, so that the others have a session and an order to refer to."""
    client = interpreter.client
    templates, problems = client.drafter.built_in, {}
    first = [name for name in ("logon", client.venue.settings.example) if name in templates]
    # A Logon may be meant for the start of a session, or for its middle.
    sound_logons = [name for name in templates if templates[name].type == "A" and not _predicted(client, name)]
    for name in dict.fromkeys([*first, *templates]):
        problem = None if name in sound_logons else _predicted(client, name)
        if problem := problem or (_sent(interpreter, name) if name in first else None):
            problems[name] = problem
    return problems


def _predicted(client: Client, name: str) -> _Problem | None:
    try:
        template = client.drafter.template(name)
        client.drafter.build(template)
        draft = client.logon_draft([]) if name == "logon" else open_draft(client, template, [])
    except InputError as error:
        return _Problem(str(error))
    except Failure:
        return _NOT_TRIED
    if is_chained(client, template) and not client.blotter.orders:
        return _NOT_TRIED  # the order that it needs has failed, and that is reported
    verdict = preview(client, draft, as_if_logged_on=True)[1]
    rule = client.venue.known_rule(verdict.rule)
    if not verdict.severity:
        return None
    if rule and rule.check.kind in _OF_STATE:
        return _NOT_TRIED
    return _Problem(f"{verdict.text} [{verdict.rule}].", verdict.severity == "error", verdict.tags[:1] == (35,))


def _sent(interpreter: Interpreter, name: str) -> _Problem | None:
    client = interpreter.client
    if name != "logon" and not client.session.logged_on:
        return None
    try:
        interpreter.run("logon" if name == "logon" else f"send {name}")
    except Cancelled:
        raise
    except FixtuiError as error:
        return _Problem(str(error))
    refusal = next((one for one in _problems(client) if one.severity == "error"), None)
    return _Problem(f"the practice venue refuses it: {refusal.title} [{refusal.rule}].") if refusal else None


def check_rules(venue: Venue, bench: Workbench, progress: Progress) -> Part:
    part, places = Part("rules"), Places(venue)
    rules = [rule for rule in venue.rules if rule.provoke]
    failed = repaired = 0
    for at, rule in enumerate(rules):
        progress(f"Trying rule {at + 1} of {len(rules)}")
        with closing(bench.open_practice(venue)) as client:
            interpreter = Interpreter(bench.fork(), client)
            key, problem = "provoke", _of_the_example(rule, interpreter, is_own=places.is_own(rule.id))
            if not problem and (finding := _finding_for(rule, client)):
                key, problem = "repair", _of_the_repair(rule, finding, interpreter)
                repaired += bool(finding.corrected) and not problem and rule.severity == "error"
        bench.opened.clear()
        if problem:
            failed += 1
            found = part.errors if places.is_own(rule.id) else part.warnings
            found.append(f"{places.of_rule(rule.id, key)}: {rule.id}: {problem}")
    if bare := [rule.id for rule in venue.rules if not rule.provoke and not _is_inherited(rule, venue)]:
        named = ", ".join(bare[:_MOST_NAMED]) + (f" and {len(bare) - _MOST_NAMED} more" if bare[_MOST_NAMED:] else "")
        part.warnings.append(f"{places.of_rule(bare[0])}: not tested, because there is no `provoke`: {named}.")
    tried = f"{len(rules) - failed} of {len(rules)}, with {plural(repaired, 'repair')}"
    part.summary = f"Rules that work on the practice venue: {tried}."
    return part


def _is_inherited(rule: Rule, venue: Venue) -> bool:
    return venue.parent is not None and venue.parent.known_rule(rule.id) is not None


def _problems(client: Client) -> list[Finding]:
    client.conclude()
    # Such a message has passed the rules. The practice venue only has no answer for its type.
    return [one for one in client.transcript.findings.problems if one.rule != "fix.words.not-played"]


def _finding_for(rule: Rule, client: Client) -> Finding | None:
    return next((one for one in client.transcript.findings.all() if one.rule == rule.id), None)


def _of_the_example(rule: Rule, interpreter: Interpreter, *, is_own: bool) -> str:
    try:
        interpreter.run(f"provoke {rule.id}")
    except Cancelled:
        raise
    except FixtuiError as error:
        return f"its `provoke` cannot run. {error}"
    others = [one for one in _problems(interpreter.client) if one.rule != rule.id]
    own = _finding_for(rule, interpreter.client)
    # The venue's own rule for that field speaks in place of the inherited one.
    is_replaced = not is_own and all(not rule.tags or one.tags[:1] == rule.tags[:1] for one in others)
    if others and not is_replaced:
        return f"its `provoke` breaks another rule{' too' if own else ''}: {others[0].title} [{others[0].rule}]."
    return "" if own or others else "its `provoke` does not break it. The practice venue accepts the message."


def _of_the_repair(rule: Rule, finding: Finding, interpreter: Interpreter) -> str:
    client, plan = interpreter.client, rule.repair
    if rule.severity != "error":
        return ""
    if not finding.corrected:
        # A repair names no entry, so in a group it asks the user.
        is_in_a_group = finding.original is not None and finding.original.has_repeats
        is_promised = plan is not None and bool(plan.set or plan.drop) and not is_in_a_group
        return "after its `repair`, the message still breaks a rule." if is_promised else ""
    known = {one.number for one in _problems(client)}
    try:
        client.wait(lambda: False, _BUSY_SECONDS if rule.check.kind == "busy" else 0)
        interpreter.run("fix")
    except Cancelled:
        raise
    except FixtuiError as error:
        return f"its repair cannot be sent. {error}"
    later = [one for one in _problems(client) if one.number not in known and one.severity == "error"]
    return f"the repaired message is refused: {later[0].title} [{later[0].rule}]." if later else ""
