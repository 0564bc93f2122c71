"""For a face that prints and cannot redraw: each row once, and each problem once, under its row."""

from collections import OrderedDict
from typing import NamedTuple

from fixtui.diagnose.finding import Finding
from fixtui.render.narration import Tone, describe_row, narrate
from fixtui.transcript.transcript import Transcript

_MOST_LATE = 20
_MOST_REMEMBERED = 1000


class Told(NamedTuple):
    tone: Tone
    text: str
    explains: bool = False  # it belongs under the row before it


class Narrator:
    def __init__(self) -> None:
        self._done: dict[Transcript, tuple[int, int]] = {}  # rows, and the number of a finding
        self._told: OrderedDict[tuple[Transcript, int], None] = OrderedDict()

    def news(self, transcript: Transcript, most_rows: int | None = None) -> list[Told]:
        done, seen = self._done.get(transcript, (0, 0))
        made, count = transcript.findings.made, len(transcript.unfolded)
        lines = []
        if most_rows and count - done > most_rows:
            lines.append(Told("quiet", f"{count - done - most_rows:,} messages arrived too fast to print."))
            done = count - most_rows
        for number in transcript.unfolded[done:count]:
            row = describe_row(transcript, number)
            lines.append(Told(row.finding.severity if row.finding else "quiet" if number < 0 else "plain", str(row)))
            lines += self._tell(transcript, row.finding) if row.finding else []
        for finding in transcript.findings.since(max(seen, made - _MOST_LATE)):
            if finding.line > len(transcript):
                made = min(made, finding.number - 1)
            elif finding.fate != "refused":  # found after its row, as silence is
                lines += self._tell(transcript, finding)
        self._done[transcript] = (count, made)
        return lines

    def _tell(self, transcript: Transcript, finding: Finding) -> list[Told]:
        if (transcript, finding.number) in self._told or finding.severity == "note" or finding.rule == "net.connect":
            return []
        self._told[transcript, finding.number] = None
        if len(self._told) > _MOST_REMEMBERED:
            self._told.popitem(last=False)
        return [Told(tone, text, explains=True) for tone, text in narrate(finding) if tone != "quiet"]
