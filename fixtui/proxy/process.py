"""The relay's process, and the way to call it: a request on its standard input, the answer on its standard output.

It ends when its input does, so it cannot outlive fixtui, however that ends.
"""

import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from typing import IO, Any, Concatenate, ParamSpec, TypeVar, cast

from fixtui.errors import Failure, FixtuiError, crash_report
from fixtui.net.loop import NetworkThread
from fixtui.proxy.ends import Ends
from fixtui.proxy.relay import Relay

_MAIN = "import sys; sys.path[:] = sys.argv[1:]; from fixtui.proxy.process import serve; serve()"
_FAREWELL_SECONDS = 0.05  # for the sockets to send what they still have
_EXIT_SECONDS = 3
P = ParamSpec("P")
T = TypeVar("T")


class RelayProcess:
    def __init__(self, ends: Ends, credentials: Mapping[str, str]) -> None:
        # In a session of its own, ctrl+z at the screen does not stop the traffic.
        self._process = subprocess.Popen(
            [sys.executable, "-c", _MAIN, *sys.path],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )
        self._requests, self._answers = cast(IO[bytes], self._process.stdin), cast(IO[bytes], self._process.stdout)
        self._lock = threading.Lock()
        self.pid = self._process.pid
        try:
            self.port: int = self._ask((ends, credentials))
        except BaseException:
            self.close()
            raise

    def call(self, method: Callable[Concatenate[Relay, P], T], *arguments: P.args, **options: P.kwargs) -> T:
        return cast(T, self._ask((method, arguments, options)))

    def _ask(self, request: object) -> Any:
        with self._lock:
            try:
                _write(self._requests, request)
                answer = pickle.load(self._answers)
            except (OSError, EOFError, ValueError, pickle.UnpicklingError):
                raise Failure("The proxy has stopped, and no traffic passes.") from None
        if isinstance(answer, FixtuiError):
            raise answer
        return answer

    def close(self) -> None:
        with suppress(OSError):
            self._requests.close()
        try:
            self._process.wait(_EXIT_SECONDS)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()
        self._answers.close()


def _write(pipe: IO[bytes], value: object) -> None:
    pipe.write(pickle.dumps(value))
    pipe.flush()


def serve() -> None:
    for name in ("SIGINT", "SIGTERM", "SIGHUP"):  # fixtui may get them too, and then still has notices to fetch
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), signal.SIG_IGN)
    requests, answers, thread = sys.stdin.buffer, sys.stdout.buffer, NetworkThread()
    relays: list[Relay] = []

    def start(ends: Ends, credentials: Mapping[str, str]) -> int:
        relays.append(Relay(ends, credentials))
        return thread.start(relays[0].start()).result()

    def answer(work: Callable[[], object]) -> None:
        try:
            result = work()
        except Exception as error:
            result = error if isinstance(error, FixtuiError) else Failure(crash_report(error))
        _write(answers, result)

    with suppress(EOFError, OSError):
        answer(partial(start, *pickle.load(requests)))
        while True:
            method, arguments, options = pickle.load(requests)
            answer(partial(thread.call, partial(method, relays[0], *arguments, **options)))
    time.sleep(_FAREWELL_SECONDS)
    os._exit(0)  # without waiting for a look-up of a host's name
