"""For tests that look behind a `fixtui.Session`, at what the screen and the shell use."""

import threading

from fixtui.commands import completion, language
from fixtui.scripts.runner import run_suite


def client_of(session):
    return session._client


def bench_of(session):
    return session._bench


def parse(session, line, finding=None):
    return language.parse(language.Invocation(line, client_of(session), finding), bench_of(session))


def foresee(session, line):
    return language.foresee(line, client_of(session), bench_of(session))


def complete(session, line):
    return completion.complete(line, client_of(session), bench_of(session))


def certify(session, suite, cases):
    return run_suite(suite, cases, client_of(session), bench_of(session))


def whole_findings(session):
    """With the attributes that the JSON lacks, such as `fate` and `draft`."""
    client_of(session).conclude()
    return client_of(session).transcript.findings.all()


def errors(session):
    return [finding for finding in whole_findings(session) if finding.severity == "error"]


def until(session, condition):
    assert client_of(session).wait(condition, 90), session.traffic[-10:]


def log_on_to(session, peer):
    """`logon` waits for its answer, so the peer plays from another thread. Returns the Logon that it got."""
    taken = []
    answering = threading.Thread(target=lambda: taken.append(peer.take_logon()))
    answering.start()
    try:
        session.logon()
    finally:
        answering.join()
    return taken[0]
