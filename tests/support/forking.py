"""Runs fixtui without the wait for its imports, which is most of the time of a short command.

A server imports fixtui once, and forks for each command. The command still has a process of its own, with its own
pipes, folder, environment and exit status. It has no state from an earlier command.
"""

import atexit
import gc
import os
import runpy
import signal
import socket
import subprocess
import sys
import time
from collections import deque
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from importlib import import_module
from multiprocessing.connection import Connection

_idle = deque()


def run_forked(arguments, input, timeout):
    """Like `subprocess.run` with captured output."""
    # Two servers take turns, so that two runs of a command have different hash seeds, as they have for a user.
    server = _idle.popleft() if len(_idle) > 1 else _Server()
    done = server.run(arguments, input, timeout)
    _idle.append(server)
    return done


class _Server:
    def __init__(self):
        self._socket, theirs = socket.socketpair()
        self._connection = Connection(os.dup(self._socket.fileno()))
        with theirs:
            # Python looks at its streams only when it starts, so these are pipes too.
            self._process = subprocess.Popen(
                [sys.executable, "-P", __file__, str(theirs.fileno())],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                pass_fds=[theirs.fileno()],
                start_new_session=True,
            )
        atexit.register(self._stop)

    def _stop(self):
        """Also stops a command that still runs."""
        atexit.unregister(self._stop)
        with suppress(ProcessLookupError):
            os.killpg(self._process.pid, signal.SIGKILL)
        print(self._process.communicate()[1].decode(), end="", file=sys.stderr)
        self._socket.close()
        self._connection.close()

    def run(self, arguments, input, timeout):
        (stdin, to_stdin), (from_stdout, stdout), (from_stderr, stderr) = os.pipe(), os.pipe(), os.pipe()
        socket.send_fds(self._socket, [b"."], [stdin, stdout, stderr])
        for descriptor in (stdin, stdout, stderr):
            os.close(descriptor)
        self._connection.send((arguments, os.getcwd(), dict(os.environ)))  # noqa: PTH109
        with ThreadPoolExecutor() as threads:
            threads.submit(_write, to_stdin, input)
            outputs = [threads.submit(_read, descriptor) for descriptor in (from_stdout, from_stderr)]
            try:
                if not self._connection.poll(timeout):
                    raise subprocess.TimeoutExpired(arguments, timeout)
                status = self._connection.recv()
                return subprocess.CompletedProcess(arguments, status, *(one.result(timeout) for one in outputs))
            except BaseException:
                self._stop()
                raise


def _write(descriptor, data):
    with suppress(BrokenPipeError), os.fdopen(descriptor, "wb") as pipe:
        pipe.write(data)


def _read(descriptor):
    with os.fdopen(descriptor, "rb") as pipe:
        return pipe.read()


def _serve(descriptor):
    """Returns only in a forked process, with the pipes and the request of its command."""
    with socket.socket(fileno=descriptor) as tests, Connection(os.dup(descriptor)) as connection:
        while pipes := socket.recv_fds(tests, 1, 3)[1]:
            request = connection.recv()
            if not (child := os.fork()):
                return pipes, *request
            for pipe in pipes:
                os.close(pipe)
            connection.send(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))
    sys.exit()


def _become_command(pipes, arguments, folder, environment):
    for number, pipe in enumerate(pipes):
        os.dup2(pipe, number)
        os.close(pipe)
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    time.tzset()
    sys.argv[1:] = arguments
    runpy.run_module("fixtui", run_name="__main__")


def _load_what_most_commands_need():
    """Nothing here may read a user's files, because each test has its own."""
    from fixtui.venues.venue import load_venue

    for name in ("cli", "commands.language", "commands.workbench", "scripts.checklist", "sources.openlog"):
        import_module(f"fixtui.{name}")
    import_module("regex")
    for venue in map(load_venue, ("fix", "cme-ilink2")):
        _ = venue.rules, venue.phrases, venue.message_types, venue.dictionary()


if __name__ == "__main__":
    _load_what_most_commands_need()
    gc.freeze()  # or else each command's first collection would copy all the memory
    _become_command(*_serve(int(sys.argv[1])))
