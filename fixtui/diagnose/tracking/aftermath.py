"""Messages that are sent on a connection whose session has ended. They are not those that come before a Logon."""

from fixtui.diagnose.finding import Finding
from fixtui.diagnose.history import Record, SessionSide
from fixtui.diagnose.phrases import name_of
from fixtui.diagnose.traffic import Traffic
from fixtui.wire import Message

_MOST_SIDES = 20_000


class Aftermath:
    def __init__(self, traffic: Traffic) -> None:
        self._traffic = traffic
        self._ended: set[SessionSide] = set()  # which were logged on, and have made no new connection
        self._has_new_connection = False  # on which no Logon has come

    def ending(self, side: SessionSide) -> None:
        if side.logged_on and self._traffic.evidence.sees_connections and len(self._ended) < _MOST_SIDES:
            self._ended |= {side, side.other}

    def connected(self) -> None:
        self._has_new_connection = True

    def takes_in(self, side: SessionSide, message: Message) -> bool:
        """To be asked of each message in turn."""
        if message.msg_type == "A" or self._has_new_connection:
            self._ended -= {side, side.other}
        self._has_new_connection &= message.msg_type != "A"
        return side in self._ended and side.logged_on is False

    def finding(self, record: Record, message: Message) -> Finding:
        traffic, side = self._traffic, record.side
        peer = traffic.name(side.other)
        return Finding(
            rule="fix.after-logout",
            severity="warning",
            line=record.line,
            ref_line=record.line,
            title="Sent after the session ended",
            headline=f"{peer} may not have read {name_of(message, side.dictionary, side.types)}",
            cause=f"The {side.dictionary.message_name(message.msg_type)} was sent after the session ended.",
            outcome=f"Its fate is unknown. Its number is used, so {peer} may ask for it after the next Logon.",
            fix="Stop sending at a Logout or a close. Log on again, and see what became of it before you repeat it.",
            fix_kind="code",
            confidence="likely",
            original_raw=traffic.masked(record).encode(),
        )
