"""The Python API: a face, like the screen and the shell. Users reach it as `fixtui.connect` and so on."""

from fixtui.api.findings import Finding, Remedy, explain
from fixtui.api.message import Message
from fixtui.api.session import ExpectationFailed, Session, connect
from fixtui.errors import Failure, FixtuiError, InputError

__all__ = [
    "ExpectationFailed",
    "Failure",
    "Finding",
    "FixtuiError",
    "InputError",
    "Message",
    "Remedy",
    "Session",
    "connect",
    "explain",
]
