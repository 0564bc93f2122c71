"""Patches a user's QuickFIX dictionary from a log: `fixtui dictionary patch`, and `patch` in the screen."""

import shutil
from contextlib import suppress
from pathlib import Path, PurePath
from typing import NamedTuple

from fixtui.client.cancelling import stop_if_cancelled
from fixtui.commands.paths import unused
from fixtui.conversation.editing import is_abridged
from fixtui.conversation.side import Side
from fixtui.dictionary.patching import Change, Patcher
from fixtui.dictionary.quickfix_xml import read_bytes
from fixtui.errors import InputError, plural
from fixtui.transcript.transcript import Transcript
from fixtui.venues.home import write_file
from fixtui.wire import NO_TAG, decode, printable

_MOST_NAMED = 4


class Outcome(NamedTuple):
    lines: list[tuple[str, str]]  # what was done, each with its tone
    fits: bool  # whether the written file accepts all of the traffic


def patch_dictionary(transcript: Transcript, source: Path, target: Path) -> Outcome:
    if str(target.resolve()) in (str(Path(name).resolve()) for name in transcript.files):
        raise InputError(f"{target} is one of the files that are being read. Choose another name.")
    senders = _counterparties(transcript)
    venue_side = next((side for side in senders if side.venue.parent), None)
    known = venue_side.dictionary if venue_side else None
    patcher = Patcher(read_bytes(source), str(source), known, secret_tags=transcript.masker.tags)
    count = _feed(patcher, transcript, senders)
    patched = patcher.result()
    write_file(target, [patched.xml])
    with suppress(OSError):
        shutil.copymode(source, target)  # the engine may run as another user
    names = sorted({printable(side.sender) or "the counterparty" for side in senders})
    who = ", ".join(names[:_MOST_NAMED]) + " and others" * (len(names) > _MOST_NAMED)
    traffic = f"{plural(count, 'message')} from {who}"
    lines = [("plain", transcript.masker.text(_listed(change))) for change in patched.changes]
    lines += [("warning", transcript.masker.text(f"Not patched: {_listed(one)}")) for one in patched.mistakes]
    if patched.changes:
        changes = plural(len(patched.changes), "change")
        verdict = f"Wrote {target} with {changes}, for the {traffic}. Restart your engine with it."
    elif patched.mistakes:
        verdict = f"Nothing in {source.name} was changed for the {traffic}. {target} is an unchanged copy."
    else:
        verdict = f"{source.name} already fits the {traffic}. {target} is an unchanged copy."
    return Outcome([*lines, ("advice", verdict)], fits=not patched.mistakes)


def _counterparties(transcript: Transcript) -> set[Side]:
    conversation = transcript.diagnosis.conversation
    sides = [conversation.sides.ours.other] if conversation.sides.ours else conversation.sides.all()
    theirs = {side for side in sides if side.last and conversation.reader.is_taken_for(side.other)}
    if not theirs:
        senders = sorted({printable(side.sender) for side in sides if side.last})[:_MOST_NAMED]
        seen = f" The messages are from {', '.join(senders)}." if senders else ""
        raise InputError(f"No message is known to be the counterparty's.{seen} Give your own CompID with --me.")
    return theirs


def _feed(patcher: Patcher, transcript: Transcript, senders: set[Side]) -> int:
    sides, count = transcript.diagnosis.conversation.sides, 0
    names = {name: PurePath(name).name for name in transcript.files}
    for line, raw in transcript.spool.scan(1, len(transcript)):
        stop_if_cancelled("Cancelled. Nothing was written.")
        message = decode(raw)
        side = sides.known(message, transcript.is_outbound(line) if sides.ours else None)
        if side in senders:
            name, number = transcript.place(line)
            patcher.see(
                message.without(NO_TAG, 10) if is_abridged(message) else message, f"{names.get(name, name)}:{number}"
            )
            count += 1
    return count


def _listed(change: Change) -> str:
    return f"{change.text}  ({change.place}{f' and {change.count - 1:,} more' if change.count > 1 else ''})"


def beside(source: Path) -> Path:
    """A name for the patched file that is not taken."""
    return Path(unused(str(source.with_stem(f"{source.stem}-patched"))))
