import gc
import os
from contextlib import ExitStack

import pytest
from hypothesis import HealthCheck, settings

import fixtui
from fixtui.diagnose.diagnosis import Diagnosis
from tests.support.counterparties import Peer
from tests.support.quickfix import QuickFix, unavailable
from tests.support.shared import SHARED

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
gc.set_threshold(50_000)  # Python's default of 700 new objects makes collections far more often than the tests need

# A worker takes a whole file, so these must not start last.
LONGEST_FILES = (
    "scripts/test_certify.py",
    "diagnose/test_fast_path.py",
    "diagnose/test_rows.py",
    "live/test_quickfix.py",
    "tui/test_mashing.py",
    "venues/test_check.py",
    "live/test_terminals.py",
    "live/test_secrets.py",
    "scripts/test_sheet.py",
    "scripts/test_venue.py",
    "scripts/test_unexpected.py",
    "scripts/test_whole_runs.py",
    "tui/test_their_sheet.py",
)


def pytest_collection_modifyitems(config, items):
    """The other files go by name and not by folder, so that tests that wait run beside tests that compute."""

    def place(item):
        path = item.nodeid.partition("::")[0].removeprefix("tests/")
        return LONGEST_FILES.index(path) if path in LONGEST_FILES else len(LONGEST_FILES), item.path.name

    if hasattr(config, "workerinput"):
        items.sort(key=place)


def pytest_collection_finish():
    gc.freeze()  # the modules and the tests stay until the end, so no collection needs to look at them


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("FIXTUI_HOME", str(tmp_path / "home"))
    monkeypatch.delenv("NO_COLOR", raising=False)
    monkeypatch.chdir(tmp_path)
    return tmp_path / "home"


@pytest.fixture(autouse=True)
def own_faults(monkeypatch):
    """A mistake in the diagnosis becomes a finding, where it could hide. A test that causes one empties this list."""
    faults, report = [], Diagnosis.report_own_fault

    def noted(self, error, line=None):
        faults.append(error)
        report(self, error, line)

    monkeypatch.setattr(Diagnosis, "report_own_fault", noted)
    yield faults
    if faults:
        raise faults[0]


@pytest.fixture
def shared():
    if not SHARED.is_dir():
        pytest.skip("../shared is absent")
    return SHARED


@pytest.fixture
def quickfix(tmp_path):
    """Starts the real QuickFIX as an acceptor: quickfix("FIX.4.2")."""
    if reason := unavailable():
        (pytest.fail if os.environ.get("FIXTUI_REQUIRE_QUICKFIX") else pytest.skip)(reason)
    engines = []

    def start(version="FIX.4.4"):
        engines.append(QuickFix(tmp_path / f"quickfix{len(engines)}", version))
        return engines[-1]

    yield start
    for engine in engines:
        engine.stop()


@pytest.fixture
def peer():
    """A counterparty that does just what the test says."""
    with Peer() as listening:
        yield listening


@pytest.fixture
def connect():
    """`fixtui.connect`, for sessions that are closed when the test ends."""
    with ExitStack() as sessions:
        yield lambda *profile, **options: sessions.enter_context(fixtui.connect(*profile, **options))
