"""A tester's controls: ways to misbehave on purpose."""

import time

from fixtui.client.client import Client
from fixtui.commands.command import Action, Arguments, Result, command
from fixtui.commands.verbs.problems import start_week
from fixtui.commands.verbs.proxying import deciding
from fixtui.commands.words import Word, duration, integer
from fixtui.diagnose.validate.clocks import describe_offset
from fixtui.errors import Failure, InputError
from fixtui.profiles.engine_store import read_store
from fixtui.session import State
from fixtui.venues.home import home_expanded

GROUP = "Controls"
_BACK = Word("--back")
_IGNORABLE = {"testrequest": "1", "resendrequest": "2"}


def _noted(client: Client, text: str) -> Result:
    client.remark(text)
    return Result(text, "echo")


@command("seq out|in N", "Set the next number to send, or to expect.", GROUP)
def seq(arguments: Arguments) -> Action:
    client = arguments.client
    direction = arguments.choose("out", "in")
    number = integer(arguments.take("N"), "N", 1)
    arguments.end()

    def run() -> Result:
        session = client.session
        client.settle()
        move = session.outbound.move_to if direction == "out" else session.inbound.restart
        client.connection.do(lambda _: move(number))
        return _noted(client, f"The next number {direction} is {number}.")

    return run


@command(
    "takeover [FOLDER] [--back]",
    "Continue from the sequence numbers in a QuickFIX engine's file store. The store is not changed.",
    GROUP,
)
def takeover(arguments: Arguments) -> Action:
    client, profile = arguments.client, arguments.client.profile
    if may_go_back := _BACK in arguments.words:
        arguments.words.remove(_BACK)
    given = home_expanded(arguments.words.pop(0).text) if arguments.words else None
    arguments.end()
    if not given and not profile.settings.engine_store:
        setting = "FileStorePath was not found" if profile.engine else "the profile has no engine_store"
        raise InputError(f"Name the folder of the engine's store: {setting}.")

    def run() -> Result:
        session, stored = client.session, read_store(given or profile.path(profile.settings.engine_store), profile)

        def move(_: object) -> str:
            if session.state is not State.DISCONNECTED:
                raise Failure("Log out first: the numbers cannot be taken over in the middle of a connection.")
            next_out, next_in = session.outbound.upcoming, session.inbound.expected
            if (stored.next_out < next_out or stored.next_in < next_in) and not may_go_back:
                raise Failure(
                    f"Not taken over: the engine's store has next out {stored.next_out}, in {stored.next_in}, and "
                    f"fixtui already has {next_out} and {next_in}. A number would be used twice. "
                    "If the counterparty has lowered its numbers too, add --back."
                )
            session.outbound.restart(stored.next_out)
            session.inbound.restart(stored.next_in)
            return f"The earlier numbers were {next_out} and {next_in}."

        before = client.connection.do(move)
        text = f"The next number out is {stored.next_out}, and in {stored.next_in}, as in the engine's store. {before}"
        if stored.has_lapsed(profile, time.time()):
            text += (
                " The new numbers are from an earlier period of the schedule, so the engine itself would start from 1."
            )
        return _noted(
            client, f"{text} The engine's files are not changed, and will not count the messages that fixtui sends."
        )

    return run


@command("skip [COUNT]", "Skip outbound numbers, so that the other side sees a gap.", GROUP)
def skip(arguments: Arguments) -> Action:
    client = arguments.client
    count = integer(arguments.words.pop(0), "COUNT", 1, 10**9) if arguments.words else 1
    arguments.end()

    def run() -> Result:
        outbound = client.session.outbound
        client.connection.do(lambda _: outbound.move_to(outbound.upcoming + count))
        return _noted(client, f"Skipped {count}. The next number out is {outbound.upcoming}.")

    return run


@command("heartbeats on|off", "Pause or resume our Heartbeats and TestRequests.", GROUP)
def heartbeats(arguments: Arguments) -> Action:
    client = arguments.client
    paused = arguments.choose("on", "off", "pause", "resume") in ("off", "pause")
    arguments.end()

    def run() -> Result:
        client.session.controls.heartbeats_paused = paused
        return _noted(client, "Heartbeats are paused." if paused else "Heartbeats are on.")

    return run


@command("ignore TestRequest|ResendRequest|nothing", "Leave such requests unanswered, until `ignore nothing`.", GROUP)
def ignore(arguments: Arguments) -> Action:
    client = arguments.client
    choice = arguments.choose(*_IGNORABLE, "nothing")
    arguments.end()

    def run() -> Result:
        controls = client.session.controls
        controls.ignored_types = {*controls.ignored_types, _IGNORABLE[choice]} if choice in _IGNORABLE else set()
        names = " and ".join(f"{client.dictionary.message_name(kind)}s" for kind in sorted(controls.ignored_types))
        return _noted(client, f"{names} are ignored." if names else "Every request is answered.")

    return run


@command("clock SHIFT", "Shift the times that we send: clock +5m, clock -5h, clock 0.", GROUP)
def clock(arguments: Arguments) -> Action:
    client = arguments.client
    shift = duration(arguments.take("The time shift"), signed=True)
    arguments.end()

    def run() -> Result:
        client.session.controls.clock_shift = shift
        return _noted(client, f"Our clock is {describe_offset(shift)} UTC." if shift else "Our clock is right.")

    return run


@command("drop [N|all]", "Break the connection, as a crash would. At a proxy, drop a held message.", GROUP)
def drop(arguments: Arguments) -> Action:
    if arguments.given.proxy or (arguments.words and arguments.words[0].text.lstrip("0123456789") in ("", "all")):
        return deciding(arguments, "dropped")
    client = arguments.client
    arguments.end()

    def run() -> Result:
        connection = client.connection
        client.stop_reconnecting()
        connection.do(lambda now: connection.hang_up(now, abruptly=True))
        return Result("Dropped the connection.", "echo")

    return run


@command("weekend", "Log out, and have the practice venue start a new week.", GROUP)
def weekend(arguments: Arguments) -> Action:
    client = arguments.client
    arguments.end()

    def run() -> Result:
        if not client.server:
            raise InputError("Only fixtui's own practice venue can start a new week on request.")
        client.logout()
        start_week(client)
        return _noted(client, "A new week: the venue has forgotten this session's numbers and orders.")

    return run
