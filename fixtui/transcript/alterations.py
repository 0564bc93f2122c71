"""What a tester has done to the traffic, so that neither end is blamed for it in silence."""

from collections import OrderedDict

from msgspec.structs import replace

from fixtui.diagnose.findings import Findings
from fixtui.events import Altered, SessionEvent

_MOST_REMEMBERED = 20_000
_SOON_AFTER = 8  # messages


class Alterations:
    def __init__(self, findings: Findings) -> None:
        self._findings = findings
        self._by_line: OrderedDict[int, Altered] = OrderedDict()
        self._latest: tuple[int, Altered] | None = None  # after that many messages
        self._explained = 0  # the newest finding that has been looked at

    def observe(self, event: SessionEvent) -> None:
        """After the diagnosis has."""
        self.explain()
        if not isinstance(event, Altered):
            return
        before = self._findings.messages
        self._explained = self._findings.made
        self._latest = before + event.covers, event
        self._by_line.update(dict.fromkeys(range(before + 1, before + 1 + event.covers), event))
        while len(self._by_line) > _MOST_REMEMBERED:
            self._by_line.popitem(last=False)

    def at(self, line: int) -> Altered | None:
        return self._by_line.get(line)

    def explain(self) -> None:
        """Adds to each new finding the change that it may come from."""
        if not self._latest or self._explained == self._findings.made:
            return
        (line, latest), findings = self._latest, self._findings
        for finding in findings.since(self._explained):
            if own := self.at(finding.ref_line or 0):
                findings.update(replace(finding, also=(*finding.also, f"At the proxy: {own.text}")))
            elif 0 <= finding.line - line <= _SOON_AFTER:
                findings.update(replace(finding, also=(*finding.also, f"Shortly before, at the proxy: {latest.text}")))
        self._explained = findings.made
