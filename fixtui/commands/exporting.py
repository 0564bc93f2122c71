"""Writes a transcript's messages, or a write-up of its problems, to a file."""

from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from datetime import date, datetime
from pathlib import Path
from typing import TYPE_CHECKING

from fixtui.client.cancelling import stop_if_cancelled
from fixtui.commands.command import Result
from fixtui.diagnose.finding import Finding
from fixtui.errors import Failure, InputError, plural
from fixtui.render.export import exported, format_of
from fixtui.render.writeup import WriteUp, problems_among, write_up
from fixtui.transcript.chain import whole_orders
from fixtui.transcript.transcript import Transcript
from fixtui.venues.home import write_file

if TYPE_CHECKING:
    from fixtui.anonymous.copy import AnonymousCopy
    from fixtui.client.client import Client

_SHARE_OF_COPYING = 0.8  # of an anonymous export's work


def export_to(
    path: Path,
    transcript: Transcript,
    chosen: Sequence[int] | None,
    finding: Finding | None,
    *,
    anonymous: bool,
    on_progress: Callable[[float], None] = lambda _: None,
) -> Result:
    """`chosen` are the messages that were filtered or marked; None is all. A write-up is of those, or of `finding`."""
    kind, copy, start = format_of(path), None, 0.0
    if str(path.resolve()) in (str(Path(name).resolve()) for name in transcript.files):
        raise InputError(f"{path} is the log that is being read. Choose another name.")

    def advance(share: float) -> None:
        stop_if_cancelled("Cancelled. Nothing was written.")
        on_progress(share)

    if kind == "html":
        if anonymous:
            raise InputError(
                "A report in HTML has your notes and names. For an anonymous export, end the name with .md or .log."
            )
        return _write_day(path, transcript, chosen, transcript.title)
    if anonymous:
        if transcript.concealed:  # the copy would be explained afresh
            raise Failure("Answer the drill's question first.")
        from fixtui.anonymous.copy import AnonymousCopy

        copy, start = AnonymousCopy(transcript, lambda share: advance(share * _SHARE_OF_COPYING)), _SHARE_OF_COPYING
        transcript, finding = copy.transcript, copy.counterpart(finding) if finding else None
    if kind == "markdown":
        what, written = _write_up(transcript, chosen, finding, anonymous=anonymous)
        write_file(path, [written.text.encode()])
        return _result(f"Wrote a description of {what} to {path}.", copy, written.lines, written.events)
    lines = range(1, len(transcript) + 1) if chosen is None else chosen

    def counted() -> Iterator[int]:
        for done, line in enumerate(lines):
            advance(start + (1 - start) * done / len(lines))
            yield line

    write_file(path, exported(transcript, counted(), kind))
    return _result(f"Wrote {len(lines):,} {'message' if len(lines) == 1 else 'messages'} to {path}.", copy, lines)


def export_day(path: Path, client: "Client") -> Result:
    """All of the session since midnight, and all of this run. The journal has what earlier runs did."""
    from fixtui.sources.openlog import OpenLog

    if not (journal := client.connection.recorder.journal.path):
        return _write_day(path, client.transcript, None, client.profile.name)
    log = OpenLog.of_files([str(journal)])
    log.read(politely=True)
    whole, midnight = log.transcript, datetime.combine(date.today(), datetime.min.time()).timestamp()
    first = min(bisect_left(whole.times, midnight), max(len(whole) - len(client.transcript), 0))
    return _write_day(path, whole, range(first + 1, len(whole) + 1), client.profile.name)


def _write_day(path: Path, transcript: Transcript, chosen: Sequence[int] | None, title: str) -> Result:
    from fixtui.render.day import day_as_html

    write_file(path, [day_as_html(transcript, chosen, title).encode("utf-8", "replace")])
    return Result(
        f"Wrote a report of {plural(len(transcript if chosen is None else chosen), 'message')} to {path}.", "output"
    )


def _write_up(
    transcript: Transcript, chosen: Sequence[int] | None, finding: Finding | None, *, anonymous: bool
) -> tuple[str, WriteUp]:
    """With what it is about."""
    problems = [finding] if finding and chosen is None else problems_among(transcript, chosen)
    if not problems and not chosen:
        raise Failure("A .md file describes a problem or some messages. Select them first.")
    orders = whole_orders(transcript, chosen or ())
    what = "the problem" if len(problems) == 1 else f"{len(problems):,} problems" if problems else "the messages"
    if orders:
        what = "the order" if len(orders) == 1 else f"{len(orders)} orders with that id"
    return what, write_up(transcript, problems, chosen or (), orders, is_anonymous=anonymous)


def _result(done: str, copy: "AnonymousCopy | None", lines: Sequence[int], events: Sequence[str] = ()) -> Result:
    if not copy:
        return Result(done, "output")
    from fixtui.anonymous.remaining import RemainingText

    said = [done, "Names, accounts, ids and addresses are replaced by aliases, such as AAAAAA."]
    if changed := copy.changed_findings:
        what = "1 finding differs" if changed == 1 else f"{changed:,} findings differ"
        said.append(
            f"{what} from the original's, because a replaced value or your own venue folder affects the result."
        )
    remaining = RemainingText(copy.anonymiser)
    remaining.add_messages(map(copy.transcript.entry, lines))
    for text in events:
        remaining.add("Event", text)
    return Result("\n".join([*said, *remaining.lines()]), "output")
