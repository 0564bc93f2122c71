"""The Certify tab: a suite as a checklist."""

import time
from pathlib import Path

from rich.text import Text

from fixtui.commands.language import redact
from fixtui.errors import InputError
from fixtui.scripts.reports import SIGNS, Report, session_facts, write_report
from fixtui.scripts.runner import CaseResult, run_suite
from fixtui.scripts.script import Part, Script, find_scripts, named_script
from fixtui.tui.tabs.tab import Hints, ListAndDetail

_TONES = {"passed": "added", "failed": "error", "skipped": "quiet"}


class CertifyTab(ListAndDetail):
    section = "certify"
    nothing_found = "No case matches."

    def __init__(self) -> None:
        super().__init__(lambda: len(self._cases))
        self.script: Script | None = None
        self.results: dict[str, CaseResult] = {}
        self._cases: list[Part] = []
        self._under_way = ""
        self._facts: dict[str, str] = {}
        self._list.on_choose = lambda: self.fixtui.perform("run-case")
        self._shown: object = None
        self._session: object = None

    @property
    def hints(self) -> Hints:
        return [
            ("run-case", "run it"),
            ("run-all", "run all"),
            ("evidence", "evidence"),
            ("suites", "suites"),
            ("command report", "report"),
            ("back", "stop"),
            ("filter", "filter"),
        ]

    @property
    def case(self) -> Part | None:
        return self._cases[self._list.cursor] if self._list.cursor < len(self._cases) else None

    def load(self, name: str) -> None:
        self.script, self.results, self._session = named_script("suites", name), {}, self.fixtui.bench.current
        self._list.jump(0)

    def run(self, everything: bool) -> None:
        script, bench, results = self.script, self.fixtui.bench, self.results
        cases = list(self._cases) if everything else [self.case] if self.case else []

        def work() -> str:
            self._facts = self._facts if results else session_facts(bench.live, time.time())
            names = [*(case.name for case in cases), ""]
            try:
                self._under_way = names[0]
                for result, following in zip(
                    run_suite(script, cases, bench) if script else (), names[1:], strict=False
                ):
                    results[result.name], self._under_way = result, following
            finally:
                self._under_way = ""
            return f"{self._report().tally}."

        self.fixtui.worker.submit("run-all" if everything else "run-case", work)

    def _report(self) -> Report:
        parts = self.script.parts if self.script else []
        return Report(
            self.script.title if self.script else "",
            self._facts,
            [self.results[p.name] for p in parts if p.name in self.results],
        )

    def write(self, name: str) -> str:
        if not self.results or not name:
            raise InputError("Run some cases first." if name else "Name the file: report results.html")
        if Path(name).expanduser().exists():
            raise InputError(f"{name} exists. Choose another name.")
        report, total = self._report(), len(self.script.parts) if self.script else 0
        write_report(
            Report(report.title, {**report.facts, "Cases run": f"{len(report.results)} of {total}"}, report.results),
            Path(name).expanduser(),
        )
        return f"Wrote {name}."

    def update(self) -> None:
        super().update()
        if not self.script or self._session is not self.fixtui.bench.current:
            venue = self.fixtui.venue.name
            self.load(venue if venue in find_scripts("suites") else "fix-session")
        assert self.script is not None
        shown = (
            id(self.script),
            self.filter_text,
            self._under_way,
            [r.status for r in self.results.values()],
            self._list.cursor,
            self.fixtui.theme,
        )
        if shown == self._shown:
            return
        self._shown, wanted = shown, self.filter_text.lower()
        statuses = {name: result.status for name, result in list(self.results.items())}
        self._cases = [
            case for case in self.script.parts if wanted in f"{case.name} {statuses.get(case.name, '')}".lower()
        ]
        self._list.entitle(self.script.title, self._report().tally if self.results else f"{len(self._cases)} cases")
        self._list.refresh()
        paint, case = self.fixtui.paint, self.case
        result = self.results.get(case.name) if case else None
        verdict = (
            [
                paint((_TONES[result.status], f"{SIGNS[result.status]} {result.status}")),
                *(paint(("plain", line)) for line in result.detail.split("\n") if line),
                Text(),
            ]
            if result
            else []
        )
        lines = (
            [redact(line.text, self.fixtui.bench) for line in (*self.script.setup.lines, *case.lines)] if case else []
        )
        self._detail.show(
            [
                *([paint(("strong", case.name))] if case else []),
                *verdict,
                *(paint(("accent" if text.startswith("expect") else "quiet", text)) for text in lines),
            ]
        )
        self._detail.entitle("Case")

    def _draw(self, index: int, width: int) -> Text:
        name = self._cases[index].name
        result = self.results.get(name)
        sign = (
            ("warning", "◐")
            if name == self._under_way
            else (_TONES[result.status], SIGNS[result.status])
            if result
            else ("quiet", "○")
        )
        return self.fixtui.paint(sign, ("error" if result and result.status == "failed" else "plain", f" {name}"))
