"""The real QuickFIX C++ engine, in small programs of our own. They need g++ and Debian's libquickfix-dev."""

import hashlib
import os
import shutil
import subprocess
from pathlib import Path

from tests.support.counterparties import free_port, write_profile
from tests.support.quickfix.dictionaries import write_xml
from tests.support.shared import ROOT

_TIMED_BY_BENCHMARKS = ("acceptor", "validator")  # the others are built without optimisation, which is quicker


def unavailable():
    if not shutil.which("g++") or not Path("/usr/include/quickfix/Session.h").exists():
        return "QuickFIX needs g++ and libquickfix-dev"
    return None


def program(name):
    """Compiled once for each version of its source."""
    source = Path(__file__).with_name(f"{name}.cpp")
    built = ROOT / "build" / f"{name}-{hashlib.sha256(source.read_bytes()).hexdigest()[:12]}"
    if not built.exists():
        built.parent.mkdir(exist_ok=True)
        scratch = built.with_suffix(f".{os.getpid()}")  # another worker may be compiling it too
        level = "-O2" if name in _TIMED_BY_BENCHMARKS else "-O0"
        subprocess.run(["g++", "-std=c++14", level, "-w", source, "-o", scratch, "-lquickfix", "-lpthread"], check=True)
        scratch.replace(built)
    return built


def validating(log, version="FIX.4.4"):
    """The command that parses and validates a log. It prints the counts of valid and invalid messages."""
    return [program("validator"), write_xml(version, Path()), log]


class QuickFix:
    """An acceptor, BROKER, that awaits CLIENT."""

    def __init__(self, folder, version, name="acceptor", arguments=()):
        self.folder, self.version, self.port = folder, version, free_port()
        folder.mkdir()
        dictionary = write_xml(version, folder)
        settings = {
            "ConnectionType": "acceptor",
            "SocketAcceptPort": self.port,
            "SocketNodelay": "Y",
            "StartTime": "00:00:00",
            "EndTime": "00:00:00",
            "FileStorePath": folder / "store",
            "FileLogPath": folder / "log",
            "SenderCompID": "BROKER",
            "TargetCompID": "CLIENT",
        }
        if version < "FIX.5":
            settings |= {"BeginString": version, "DataDictionary": dictionary}
        else:
            settings |= {"BeginString": "FIXT.1.1", "DefaultApplVerID": version, "AppDataDictionary": dictionary}
            settings["TransportDataDictionary"] = write_xml("FIXT.1.1", folder)
        lines = ["[DEFAULT]", *(f"{name}={value}" for name, value in settings.items()), "[SESSION]", ""]
        (folder / "acceptor.cfg").write_text("\n".join(lines))
        command = [program(name), folder / "acceptor.cfg", *map(str, arguments)]
        self._process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        assert self._process.stdout.readline().strip() == b"listening"

    def profile(self, extra=""):
        return write_profile(self.port, extra, version=self.version)

    def tell(self, line):
        self._process.stdin.write(f"{line}\n".encode())
        self._process.stdin.flush()

    @property
    def message_log(self):
        return next((self.folder / "log").glob("FIX*.messages.current.log"))

    def stop(self):
        self._process.kill()
        self._process.communicate()
