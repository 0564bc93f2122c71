"""Shows the rule that a reject suggests, asks, and puts it in force."""

from dataclasses import replace
from datetime import date
from pathlib import Path

import tomlkit

from fixtui.authoring.draft import Requirement, Source
from fixtui.authoring.folder.sentences import sentence
from fixtui.authoring.logs.doubts import EVERY_INSTRUMENT
from fixtui.authoring.logs.proposals import Proposal, proposal_for
from fixtui.authoring.own_rules import Home, add_rule, home_for
from fixtui.client.adopting import adopt_venue
from fixtui.client.client import Client
from fixtui.commands.command import Result
from fixtui.commands.workbench import Face
from fixtui.diagnose.finding import Finding
from fixtui.errors import Failure, plural
from fixtui.render.narration import Tone
from fixtui.tables.document import Place
from fixtui.venues.home import config_folder, write_file
from fixtui.venues.textfile import read_text

_NO_RULE = {
    "state": "The cause is the state of the market, the account or the order. The same message may pass later.",
    "session": "The reject is about the session, and not about the message's content.",
    "value": "The reject is about one name, such as an account or an instrument, which can change.",
    "unseen": "The rejected message is not in this session.",
}
_NOTHING_TO_COMPARE = (
    "No rule yet: the reject's text is not clear enough. Get a corrected message accepted, then try again."
)
_NO_DIFFERENCE = "No rule yet: no single field differs between the rejected messages and the accepted ones."


def make_rule(finding: Finding, client: Client, face: Face, *, everywhere: bool, is_agreed: bool) -> Result:
    profile = client.profile
    proposal = _proposal(finding, client)
    requirement = _chosen(proposal, everywhere=everywhere)
    home = home_for(client.venue, profile.name, profile.version, profile.peer)
    lines = _described(requirement, proposal, home, client)
    if not is_agreed and not face.agree:
        return Result(
            "\n".join([*(text for _, text in lines), "Nothing is saved yet. `rule save` saves it."]), "output"
        )
    if not is_agreed and face.agree and not face.agree("Make this a rule?", lines, "saves it"):
        return Result("No rule was saved.")
    must_point = client.venue.folder != home.folder
    venue, rule_id = add_rule(home, proposal, requirement, profile.peer)
    pointing = _point_profile(client, home, face, is_agreed=is_agreed) if must_point else ""
    adopt_venue(client, venue, home.folder.name if must_point and not pointing else "")
    client.ruled.add(finding.number)
    return Result(f"Saved {rule_id}. The composer now predicts this reject. {pointing}".strip(), "success")


def _proposal(finding: Finding, client: Client) -> Proposal:
    original = finding.original
    exchanges = client.transcript.diagnosis.conversation.exchanges
    earlier = exchanges.accepted_in_earlier_runs(original.msg_type) if original else []
    proposal = proposal_for(finding, client.transcript, client.venue, earlier) if finding.fate == "refused" else None
    if not proposal:
        raise Failure("No rule can be made: this is not a reject by the counterparty.")
    if proposal.known:
        raise Failure(f"This is a rule already: {proposal.known.id}. The composer predicts it.")
    if proposal.verdict in _NO_RULE:
        raise Failure(f"No rule can be made from this reject. {_NO_RULE[proposal.verdict]}")
    if not proposal.requirements:
        raise Failure(_NO_DIFFERENCE if proposal.has_accepted else _NOTHING_TO_COMPARE)
    return proposal


def _chosen(proposal: Proposal, *, everywhere: bool) -> Requirement:
    wider = [one for one in proposal.requirements if one.doubt == EVERY_INSTRUMENT]
    requirement = replace(wider[0], doubt="") if everywhere and wider else proposal.requirements[0]
    return replace(requirement, source=Source(Place(f"rejected on {date.today()}"), requirement.source.words))


def _described(requirement: Requirement, proposal: Proposal, home: Home, client: Client) -> list[tuple[Tone, str]]:
    message = proposal.dictionary.message_name(requirement.msg_types[0])
    lines: list[tuple[Tone, str]] = [
        ("advice", f"{message}: {sentence(requirement, proposal.dictionary)}."),
        ("plain", ""),
    ]
    if requirement.source.words:
        lines.append(("plain", f'{client.profile.peer} said: "{requirement.source.words}"'))
    lines.append(("plain", f"{requirement.evidence}."))
    if proposal.earlier:
        lines.append(
            (
                "plain",
                f"The rule also agrees with the {plural(proposal.earlier, 'request')} accepted in earlier sessions.",
            )
        )
    if requirement.doubt:
        lines.append(("warning", f"Not certain. {requirement.doubt}"))
    if any(one.doubt == EVERY_INSTRUMENT and one.when != requirement.when for one in proposal.requirements):
        lines.append(("plain", "If the rule applies to every instrument, run `rule everywhere` instead."))
    is_new = f", a new folder that extends {client.venue.name}" if home.venue_text else ""
    return [*lines, ("plain", ""), ("quiet", f"The rule will be saved in {home.folder}{is_new}.")]


def _point_profile(client: Client, home: Home, face: Face, *, is_agreed: bool) -> str:
    """What the user has to do, if the profile was not changed."""
    profile, name = client.profile, home.folder.name
    setting = f"FixtuiVenue={name}" if profile.engine else f'venue = "{name}"'
    by_hand = f"To keep it after this session, put {setting} in the profile."
    if client.server:
        return f"To keep it after this session, use the venue {name}."
    if not profile.file:
        return by_hand
    lines: list[tuple[Tone, str]] = [
        ("plain", f"The rule is saved. To apply it in later sessions, {profile.name} must use the new folder."),
        ("plain", ""),
        ("removed", f'- venue = "{profile.settings.venue}"'),
        ("added", f"+ {setting}"),
        ("plain", ""),
        ("quiet", f"Nothing else changes in {profile.file}."),
    ]
    if not is_agreed and not (face.agree and face.agree("Change the profile?", lines, "changes it")):
        return by_hand
    _set_venue(profile.file, home.folder)
    return ""


def _set_venue(file: Path, folder: Path) -> None:
    # A folder of that name beside the profile would be found first.
    is_hidden = (
        file.parent / folder.name / "venue.toml"
    ).exists() and file.parent != config_folder().resolve() / "venues"
    document = tomlkit.parse(read_text(file))
    document["venue"] = str(folder) if is_hidden else folder.name
    write_file(file, [tomlkit.dumps(document).encode()])
