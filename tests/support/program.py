"""Running the program, and reading logs with it."""

import json
import os
import subprocess
import sys

from fixtui.journal import Stored, read_journal
from fixtui.sources.openlog import OpenLog
from fixtui.sources.source import Source
from fixtui.venues.venue import load_venue
from tests.support.forking import run_forked

FIXTUI = [sys.executable, "-m", "fixtui"]


def fixtui(*arguments, input=b"", **options):
    """With any of `subprocess.run`'s options, such as `env`, it starts a new Python."""
    arguments = list(map(str, arguments))
    if options or sys.platform != "linux":  # Windows cannot fork, and some libraries of macOS fail after it
        done = subprocess.run([*FIXTUI, *arguments], input=input, capture_output=True, timeout=170, **options)
    else:
        done = run_forked(arguments, input, timeout=170)
    done.out, done.err = (text.decode().replace(os.linesep, "\n") for text in (done.stdout, done.stderr))
    assert "Traceback" not in done.err and "A fault in fixtui" not in done.out + done.err, done.out + done.err
    return done


def is_private(path):
    """Windows has no such bits: there, a file has the rights of its folder."""
    return os.name == "nt" or not path.stat().st_mode & 0o077


def fixtui_json(*arguments, **options):
    done = fixtui(*arguments, "--json", **options)
    assert done.out, done.err
    return json.loads(done.out)


def read_log(*files, venue=None, dictionary=None):
    """Each file is bytes, or a list of messages."""
    data = [file if isinstance(file, bytes) else b"\n".join(file) + b"\n" for file in files]
    sources = [Source(f"log{number}", content) for number, content in enumerate(data, 1)]
    log = OpenLog(sources, load_venue(venue) if venue else None, dictionary)
    log.read()
    return log


def findings_in(*files, **options):
    return read_log(*files, **options).transcript.findings.all()


def the_finding(*files, **options):
    [finding] = [finding for finding in findings_in(*files, **options) if finding.severity != "note"]
    return finding


def journalled_messages(path):
    return (item for item in read_journal(path) if isinstance(item, Stored))
