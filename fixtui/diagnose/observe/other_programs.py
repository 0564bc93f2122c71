"""Socket errors in an application's log that are not its FIX session's: a database's, a mailer's, a web server's."""

import re

from fixtui.conversation.side import Record
from fixtui.diagnose.finding import Finding
from fixtui.diagnose.incidents import Incidents
from fixtui.events import EngineLine
from fixtui.wire import decode

_OF_FIX = re.compile(r"(?i)(?<!pre)(?<!suf)(?<!post)fix|\bmina\b|initiator|acceptor|stunnel|logon|proxy")
_OF_ANOTHER = re.compile(
    r"(?i)jdbc|odbc|sql|postgres|hikari|oracle|mongo|cassandra|redis|memcache|kafka|rabbit|amqp|activemq|zookeeper"
    r"|elastic|smtp|mail|ldap|\[http|http(client|conn|11)|catalina|tomcat|jetty|grpc|websocket|(https?|wss?)://"
    r"|([a-z]|\.\d+):(25|1433|1521|3306|5432|5672|6379|9092|27017)\b"
)
_GOES_ON = re.compile(r"\W*(Caused by|--->|Suppressed)")


class OtherPrograms:
    def __init__(self, incidents: Incidents) -> None:
        self._incidents = incidents
        self._was_anothers = False
        self._doubted: dict[frozenset[str], list[Finding]] = {}  # by their sessions

    def wrote(self, event: EngineLine) -> bool:
        """By the names in the line, or in the one whose stack trace it continues."""
        is_named = _OF_ANOTHER.search(event.text) or (self._was_anothers and _GOES_ON.match(event.text))
        self._was_anothers = bool(is_named) and not _OF_FIX.search(event.text)
        return self._was_anothers

    def doubt(self, event: EngineLine, finding: Finding, last: Record | None) -> None:
        """For a socket error in the middle of a session. `last` is that session's latest message."""
        if last and last.side.logged_on and not _OF_FIX.search(event.text):
            self._doubted.setdefault(frozenset((last.side.sender, last.side.target)), []).append(finding)

    def hear(self, raw: bytes) -> None:
        """If the session's next message needs no new Logon, its own connection never failed."""
        if self._doubted:
            message = decode(raw)
            for finding in self._doubted.pop(frozenset((message[49], message[56])), ()):
                if message.msg_type != "A":
                    self._incidents.withdraw(finding)
