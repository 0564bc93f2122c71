"""The pytest plugin: the fixture `fix_session`, and `test_*.fix` files as tests.

pytest loads it in every project that has fixtui installed, so the rest of fixtui is imported on first use.
"""

import sys
from collections.abc import Generator, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from fixtui.api import Session
    from fixtui.api.scripted import ScriptRun
    from fixtui.commands.script import Part, Script

_MOST_REFUSED_LOGONS = 2
_PROFILE = pytest.StashKey[str]()
_IS_PRODUCTION = pytest.StashKey[bool]()
_UNUSED_VALUES = pytest.StashKey[set[str]]()  # of --fix-set, by every script that was collected
_REFUSED_LOGONS = pytest.StashKey[int | None]()  # tests that failed on one; None once a logon has been accepted


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("fixtui", "FIX sessions")
    group.addoption("--fix-profile", metavar="PROFILE", help="The counterparty; by default the practice venue.")
    group.addoption("--fix-set", action="append", metavar="NAME=VALUE", help="Set a variable of the .fix scripts.")
    group.addoption("--fix-yes", action="store_true", help="Allow a production profile.")


def pytest_configure(config: pytest.Config) -> None:
    if (name := config.getoption("fix_profile")) is None:
        return
    from fixtui.errors import InputError
    from fixtui.profiles.files import load_profile

    try:
        profile = load_profile(name)
    except InputError as error:
        raise pytest.UsageError(f"--fix-profile: {error}") from None
    if profile.settings.production and not config.getoption("fix_yes"):
        raise pytest.UsageError(
            f"{profile.name} is a production profile. To test on it anyway, add --fix-yes. "
            "A .fix script with cases is still refused: run that with `fixtui run --yes`."
        )
    config.stash[_IS_PRODUCTION] = profile.settings.production
    if (config.getoption("numprocesses", None) or 0) > 1:
        raise pytest.UsageError(f"{profile.name} is one FIX session, which workers cannot share. Add -n 0.")
    # A test may change the working folder.
    config.stash[_PROFILE] = str(Path(name).absolute()) if Path(name.partition("#")[0]).is_file() else name


def pytest_report_header(config: pytest.Config) -> str | None:
    return f"fixtui: {config.stash[_PROFILE]}" if _PROFILE in config.stash else None


def _connect(config: pytest.Config, venue: str = "") -> "Session":
    from fixtui.api import FixtuiError, connect

    if _PROFILE not in config.stash:
        return connect(venue=venue)
    if (config.stash.get(_REFUSED_LOGONS, 0) or 0) >= _MOST_REFUSED_LOGONS:
        pytest.skip("Not run: the logon is not accepted, and more tries might lock the account.")
    try:
        return connect(config.stash[_PROFILE], yes=config.getoption("fix_yes"))
    except FixtuiError as error:
        raise pytest.fail.Exception(str(error), pytrace=False) from None


@pytest.fixture
def fix_session(pytestconfig: pytest.Config) -> Iterator["Session"]:
    """A FIX session, not yet logged on: on the profile that --fix-profile names, or else on the practice venue."""
    with _connect(pytestconfig) as session:
        yield session


@pytest.hookimpl(hookwrapper=True)  # the newer kind of wrapper would stop pytest 7 from starting
def pytest_runtest_makereport(item: pytest.Item, call: "pytest.CallInfo[None]") -> Generator[None, Any, None]:
    """Whatever made a test fail, it is shown its sessions' problems and traffic."""
    report: pytest.TestReport = (yield).get_result()
    if "fixtui.api" not in sys.modules or call.when == "teardown":
        return
    from fixtui.api import ExpectationFailed, Session
    from fixtui.api.postmortem import postmortem

    if isinstance(item, Case):
        sessions, is_told = [item.file.run.session] if item.file.run else [], True
        if isinstance(report.longrepr, tuple):  # a skip, which pytest would place in this file
            report.longrepr = (str(item.path), item.reportinfo()[1] + 1, report.longrepr[2])
    else:
        sessions = [one for one in dict(getattr(item, "funcargs", None) or {}).values() if isinstance(one, Session)]
        is_told = call.excinfo is not None and call.excinfo.errisinstance(ExpectationFailed)
    for session in dict.fromkeys(sessions):
        _count_logons(item.config, session, report.failed)
        if report.failed and not is_told:
            report.sections.append(("FIX session", postmortem(session._client)))


def _count_logons(config: pytest.Config, session: "Session", has_failed: bool) -> None:
    client, refused = session._client, config.stash.get(_REFUSED_LOGONS, 0)
    if refused is not None and not client.server:
        tries = len(session.sent("A")) if has_failed and not client.session.logons else 0
        config.stash[_REFUSED_LOGONS] = None if client.session.logons else refused + min(tries, 1)


def pytest_collect_file(file_path: Path, parent: pytest.Collector) -> "ScriptFile | None":
    is_named = file_path.name.startswith("test_") or parent.session.isinitpath(file_path)
    return ScriptFile.from_parent(parent, path=file_path) if file_path.suffix == ".fix" and is_named else None


@pytest.hookimpl(tryfirst=True)
def pytest_collection_finish(session: pytest.Session) -> None:
    """Whatever has shuffled the tests, the steps of a sequence run together and in order."""
    for name in sorted(session.config.stash.get(_UNUSED_VALUES, set())):
        raise pytest.UsageError(f"--fix-set {name}: no script uses ${name}, so nothing was sent.")
    blocks: dict[pytest.Item | ScriptFile, list[pytest.Item]] = {}
    for item in session.items:
        if isinstance(item, Case) and item.file.script.is_sequence:
            item.file.steps.append(item)
            blocks[item.file] = []
        else:
            blocks.setdefault(item, []).append(item)
    for file in blocks:
        if isinstance(file, ScriptFile):
            file.steps.sort(key=lambda step: step.place)
            blocks[file] += file.steps
    session.items[:] = [item for block in blocks.values() for item in block]


class ScriptFile(pytest.File):
    script: "Script"
    steps: list["Case"]  # of a sequence, those that are selected
    run: "ScriptRun | None" = None
    is_refused = False  # it is then one test, which fails
    reached = -1  # the place of the last case that the run has played

    def collect(self) -> Iterator["Case"]:
        from fixtui.commands.script import parse_values, read_script
        from fixtui.errors import InputError

        try:
            self.script = read_script(self.path, parse_values(self.config.getoption("fix_set") or ()))
        except InputError as error:
            raise self.CollectError(str(error)) from None
        is_production = self.config.stash.get(_IS_PRODUCTION, False)
        self.is_refused = is_production and bool(self.script.parts)
        unused = set(self.script.unused_values)
        self.config.stash[_UNUSED_VALUES] = self.config.stash.get(_UNUSED_VALUES, unused) & unused
        self.steps = []
        for place, part in enumerate([] if self.is_refused else self.script.parts):
            yield Case.from_parent(self, name=part.name, part=part, place=place)
        if self.is_refused or (not self.script.parts and self.script.opening.commands):
            yield Case.from_parent(self, name=self.path.stem, part=None, place=0)

    def teardown(self) -> None:
        if self.run:
            self.run.close()
            self.run, self.reached = None, -1


class Case(pytest.Item):
    def __init__(self, *, parent: ScriptFile, part: "Part | None", place: int, **options: Any) -> None:
        super().__init__(parent=parent, **options)
        self.file, self.part, self.place = parent, part, place

    def runtest(self) -> None:
        from fixtui.api.scripted import ScriptRun

        file = self.file
        if file.is_refused:
            reason = "has cases, so it is refused on a production profile. `fixtui run --yes` runs it there."
            pytest.fail(f"{self.path.name} {reason}", pytrace=False)
        file.run = file.run or ScriptRun(file.script, _connect(self.config, file.script.venue))
        if hasattr(self.config, "workerinput"):  # another worker has the steps before, on a practice venue of its own
            for step in (step for step in file.steps if file.reached < step.place < self.place):
                file.run.play(step.part)
        file.reached = self.place
        status, detail = file.run.play(self.part)
        for warning in file.run.warnings:
            self.warn(pytest.PytestWarning(warning))
        if status == "failed":
            pytest.fail(detail, pytrace=False)
        if status == "skipped":
            pytest.skip(detail)

    def reportinfo(self) -> tuple[Path, int, str]:
        own = [line.number for line in self.part.lines if line.path == self.path] if self.part else []
        return self.path, own[0] - 1 if own else 0, self.name
