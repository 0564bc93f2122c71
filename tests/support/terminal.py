"""A program on a real pseudo-terminal."""

import os
import re
import select
import signal
import subprocess
import time

_CONTROL = re.compile(r"\x1b(?:\[[0-9;?<>=$ ]*[a-zA-Z]|\][^\x07]*\x07|[=>])")


class Terminal:
    def __init__(self, command, columns=120, rows=30, **environment):
        import fcntl
        import pty
        import struct
        import termios

        def take_the_terminal():
            fcntl.ioctl(0, termios.TIOCSCTTY, 0)
            signal.signal(signal.SIGHUP, signal.SIG_DFL)  # the tests may run under nohup

        self._fd, child = pty.openpty()
        fcntl.ioctl(child, termios.TIOCSWINSZ, struct.pack("HHHH", rows, columns, 0, 0))
        variables = {**os.environ, "TERM": "xterm-256color", **environment}
        self.process = subprocess.Popen(
            command,
            stdin=child,
            stdout=child,
            stderr=child,
            env=variables,
            start_new_session=True,
            preexec_fn=take_the_terminal,
        )
        os.close(child)
        self.raw, self._seen = b"", 0

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()
        self.close_window()

    def close_window(self):
        if self._fd is not None:
            os.close(self._fd)
        self._fd = None

    @property
    def is_restored(self):
        """Whether it echoes, reads lines, shows its cursor and is back on the main screen."""
        import termios

        wanted = termios.ECHO | termios.ICANON
        last = self.raw.rfind
        in_order = last(b"\x1b[?1049l") >= last(b"\x1b[?1049h") and last(b"\x1b[?25h") >= last(b"\x1b[?25l")
        return in_order and termios.tcgetattr(self._fd)[3] & wanted == wanted

    def type(self, keys):
        os.write(self._fd, keys.encode())

    def read(self, seconds):
        if not select.select([self._fd], [], [], seconds)[0]:
            return b""
        try:
            data = os.read(self._fd, 1 << 16)
        except OSError:
            return b""
        self.raw += data
        if b"\x1b[6n" in data:
            self.type("\x1b[2;1R")  # where the cursor is
        return data

    def expect(self, text, seconds=30):
        """Waits for this text in the output since the last that was expected."""
        deadline = time.monotonic() + seconds
        while text.replace(" ", "") not in (
            plain := _CONTROL.sub("", self.raw[self._seen :].decode(errors="replace"))
        ).replace(" ", ""):
            assert time.monotonic() < deadline, f"no {text!r} in {plain[-2000:]!r}"
            self.read(0.05)
        self._seen = len(self.raw)

    def wait(self):
        while self.process.poll() is None:
            self.read(0.05)
        while self.read(0):
            pass
        return self.process.returncode
