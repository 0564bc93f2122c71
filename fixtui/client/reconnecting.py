"""Gets a lost session back, waiting longer after each try."""

import asyncio
from collections.abc import Callable
from itertools import chain, repeat

from fixtui.client.connection import Connection
from fixtui.errors import FixtuiError
from fixtui.session import State
from fixtui.wire import Message

_BACK_OFF_SECONDS = (1, 2, 4, 8, 15, 30, 60)
_SETTLED_SECONDS = 5  # a session that drops again sooner goes on backing off
_POLL_SECONDS = 0.05
_MOST_UNANSWERED = 10  # in a row: a tunnel to a venue that is down hangs up, but so do some venues on a bad password


async def reconnect(connection: Connection, logon: Callable[[], Message]) -> None:
    session, unanswered = connection.session, 0
    interval = connection.profile.settings.reconnect_interval
    for seconds in repeat(interval) if interval else chain(_BACK_OFF_SECONDS, repeat(_BACK_OFF_SECONDS[-1])):
        if session.state is not State.DISCONNECTED:
            return
        connection.remark(f"Connecting again in {seconds:g} s. `disconnect` stops that.")
        await asyncio.sleep(seconds)
        logons, messages_in, drops = session.logons, session.messages_in, connection.drops
        try:
            await connection.connect(quietly=True)
            connection.do(lambda now: session.send(logon(), now))
        except FixtuiError:
            continue
        while session.awaits_logon:
            await asyncio.sleep(_POLL_SECONDS)
        if session.logons > logons:
            unanswered = 0
            if await _lasts(connection, drops):
                return
        elif session.messages_in > messages_in:
            connection.remark(
                "The logon was not accepted. fixtui does not try again, because that could lock the account."
            )
            return
        elif (unanswered := unanswered + 1) == _MOST_UNANSWERED:
            connection.remark(
                f"{unanswered} logons got no answer. fixtui does not try again, because that could lock the account."
            )
            return


async def _lasts(connection: Connection, drops: int) -> bool:
    """Whether the session settles, or ends with a Logout, before it is dropped again."""
    for _ in range(round(_SETTLED_SECONDS / _POLL_SECONDS)):
        if not connection.session.logged_on:
            break
        await asyncio.sleep(_POLL_SECONDS)
    return connection.drops == drops
