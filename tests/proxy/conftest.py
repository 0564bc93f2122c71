import pytest

from tests.support.middle import Middle


@pytest.fixture
def middle(peer):
    """Starts a proxy in front of `peer`, or of a port or a profile."""
    started = []

    def start(where=None, **options):
        started.append(Middle(where or peer.port, peer, **options))
        return started[-1]

    yield start
    for one in started:
        one.close()
