import os

import pytest

from tests.support.quickfix import QuickFix, unavailable


@pytest.fixture
def real_engine():
    if reason := unavailable():
        (pytest.fail if os.environ.get("FIXTUI_REQUIRE_QUICKFIX") else pytest.skip)(reason)


@pytest.fixture
def dealer(tmp_path, real_engine):
    """Starts a broker on real QuickFIX that keeps a book. The arguments are those of dealer.cpp."""
    engines = []

    def start(*arguments, version="FIX.4.4"):
        engines.append(QuickFix(tmp_path / f"dealer{len(engines)}", version, "dealer", arguments))
        return engines[-1]

    yield start
    for engine in engines:
        engine.stop()
