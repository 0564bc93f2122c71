"""Connecting, logging on, and keeping several sessions open."""

from pathlib import Path

from fixtui.client.client import Client
from fixtui.client.editing import apply_edits
from fixtui.client.scope import current_scope
from fixtui.commands.command import Action, Arguments, Result, Sending, command
from fixtui.commands.edits import parse_edits
from fixtui.commands.words import LONGEST_WAIT, duration, integer
from fixtui.commands.workbench import Workbench
from fixtui.errors import Failure, InputError, quoted
from fixtui.profiles.acceptors import DEFAULT_PORT, open_to_any
from fixtui.profiles.files import load_profile
from fixtui.profiles.profile import Profile
from fixtui.session import State
from fixtui.venues.venue import load_venue
from fixtui.wire import Message

GROUP = "Session"
_CLIENT_SECONDS = 120


def log_on(bench: Workbench, client: Client, draft: Message) -> Result:
    """A refusal is no error of the command's: the next line may well expect it."""
    bench.clear_to_send(client, draft)
    if client.logon(draft):
        bench.refused_logon = ""
        return Result(f"Logged on to {client.profile.peer}.", "echo")
    problem = client.current_problem()
    bench.refused_logon = f"The logon was not accepted. {problem.cause if problem else ''}".strip()
    return Result(f"The logon was not accepted{f': {problem.title}' if problem else ''}.")


@command("connect", "Connect, without logging on.", GROUP)
def connect(arguments: Arguments) -> Action:
    client = arguments.client
    arguments.end()

    def run() -> Result:
        client.connect()
        return Result("Connected.", "echo")

    return run


@command("disconnect", "Disconnect, without a Logout.", GROUP)
def disconnect(arguments: Arguments) -> Action:
    client = arguments.client
    arguments.end()

    def run() -> Result:
        client.stop_reconnecting()
        client.connection.do(client.connection.hang_up)
        return Result("Disconnected.", "echo")

    return run


@command("logon [EDITS]", "Connect if necessary, log on, and wait for the answer.", GROUP)
def logon(arguments: Arguments) -> Action:
    client, bench = arguments.client, arguments.bench
    edits = parse_edits(arguments.words, arguments.client.dictionary)

    if client.broker and not edits:
        return lambda: await_client(client, None if bench.face.interactive else _CLIENT_SECONDS)

    def run() -> Result:
        if client.state is State.LOGGED_ON:
            client.settle()  # the last message may be about to end the session
        if client.state is State.LOGGED_ON and not edits:
            return Result("Already logged on. `logon 141=Y` resets the sequence numbers.")
        return log_on(bench, client, client.logon_draft(edits))

    return Sending(lambda: client.logon_draft(edits) if edits else None, run)


@command("listen [within TIME]", "As the acceptor: wait for the client to log on.", GROUP)
def listen(arguments: Arguments) -> Action:
    client, within = arguments.client, arguments.option("within")
    seconds = duration(within) if within else None if arguments.bench.face.interactive else _CLIENT_SECONDS
    arguments.end()
    if not client.broker:
        raise InputError('This session is an initiator. Run `accept`, or open a profile with role = "acceptor".')
    return lambda: await_client(client, seconds)


def await_client(client: Client, seconds: float | None) -> Result:
    """Where any CompIDs are taken, the first client's session becomes the current one."""
    logons = client.session.logons

    def arrived() -> Client | None:
        is_on = client.state is State.LOGGED_ON or client.session.logons > logons
        return client if is_on else next((one for one in client.arrivals if one.session.logons), None)

    client.wait(arrived, seconds or LONGEST_WAIT)
    if not (found := arrived()):
        problem = client.latest_problem()
        where = ":".join(map(str, client.address))
        raise Failure(
            f"No client logged on at {where} within {seconds:g} s. {problem.cause if problem else ''}".strip()
        )
    return Result(f"{found.profile.peer} has logged on.", "echo", switch_to=None if found is client else found)


@command(
    "accept [PORT] [VENUE]", "Open a port, and act as the broker for any client that logs on.", GROUP, switches=True
)
def accept(arguments: Arguments) -> Action:
    has_port = arguments.words and arguments.words[0].text.isdecimal()
    port = integer(arguments.words.pop(0), "PORT", 0, 65535) if has_port else DEFAULT_PORT
    profile = open_to_any(load_venue(arguments.words.pop(0).text if arguments.words else "fix"), port)
    arguments.end()
    return lambda: _opened(_reopened(arguments.bench, profile))


@command("logout [EDITS]", "Log out, wait for the answer, and disconnect.", GROUP)
def logout(arguments: Arguments) -> Action:
    client, bench = arguments.client, arguments.bench
    edits = parse_edits(arguments.words, arguments.client.dictionary)

    def run() -> Result:
        draft, was_on = apply_edits(client.session.draft("5"), edits, client.dictionary), client.session.logged_on
        bench.clear_to_send(client, draft)
        client.logout(draft)
        return Result("Logged out.", "echo") if was_on else Result("Not logged on.")

    return run


@command("open PROFILE", "Open another session, and make it the current one.", GROUP, switches=True)
def open_(arguments: Arguments) -> Action:
    bench, name = arguments.bench, arguments.take("The profile").text
    is_attended = bench.face.interactive and not current_scope()
    profile = load_profile(name, otherwise="initiator" if is_attended else None)
    arguments.end()

    return lambda: _opened(_reopened(bench, profile))


def _reopened(bench: Workbench, profile: Profile) -> Client:
    if not (client := next((client for client in bench.sessions if _is_same(client.profile, profile)), None)):
        _close_outdated(bench, profile)
    return client or bench.open(profile)


def _is_same(one: Profile, other: Profile) -> bool:
    return one.settings == other.settings and one.venue.folder == other.venue.folder


def _close_outdated(bench: Workbench, profile: Profile) -> None:
    """A session of the same file, from before it was edited, may hold the journal."""
    for client in [client for client in bench.sessions if profile.file and client.profile.file == profile.file]:
        if client.state is not State.DISCONNECTED:
            raise InputError(f"{profile.name} has changed since it was opened. Log out, then open it again.")
        client.close()


@command("practice VENUE [SETTINGS]", "Open a session on a new practice venue.", GROUP, switches=True)
def practice(arguments: Arguments) -> Action:
    venue = load_venue(arguments.take("The venue").text)
    settings = Path(arguments.words.pop(0).text) if arguments.words else None
    arguments.end()
    venue.practice(settings)
    return lambda: _opened(arguments.bench.open_practice(venue, settings))


def _opened(client: Client) -> Result:
    step = f"The session listens on {':'.join(map(str, client.address))}." if client.broker else "`logon` connects."
    return Result(f"{client.profile.name} is open. {step}", switch_to=client)


@command(
    "use [SESSION]",
    "Switch to an open session, by name or number. Without either, switch to the next.",
    GROUP,
    switches=True,
)
def use(arguments: Arguments) -> Action:
    client, bench = arguments.client, arguments.bench
    wanted = arguments.words.pop(0).text if arguments.words else ""
    arguments.end()

    def run() -> Result:
        sessions = bench.sessions
        following = sessions[(sessions.index(client) + 1) % len(sessions) if client in sessions else 0]
        named = (one for number, one in enumerate(sessions, 1) if wanted in (str(number), one.profile.name))
        if not (chosen := next(named, None) if wanted else following):
            raise InputError(
                f"No open session is called {quoted(wanted)}. Open: {', '.join(s.profile.name for s in sessions)}."
            )
        return Result(describe(chosen), switch_to=chosen)

    return run


@command("sessions", "List the open sessions.", GROUP)
def sessions(arguments: Arguments) -> Action:
    arguments.end()

    def run() -> Result:
        lines = (
            f"{'*' if client is arguments.given.client else ' '} {number} {describe(client)}"
            for number, client in enumerate(arguments.bench.sessions, 1)
        )
        return Result("\n".join(lines), "output")

    return run


@command("close", "Log out of the current session and close it.", GROUP, switches=True)
def close(arguments: Arguments) -> Action:
    client, bench = arguments.client, arguments.bench
    arguments.end()

    def run() -> Result:
        if len(bench.sessions) == 1:
            raise InputError("This is the only session. Open another first, or quit.")
        client.close()
        return Result(describe(bench.sessions[-1]), switch_to=bench.sessions[-1])

    return run


def describe(client: Client) -> str:
    settings, session = client.profile.settings, client.session
    numbers = f"next out {session.outbound.upcoming}, in {session.inbound.expected}"
    return f"{client.profile.name}: {settings.sender} → {settings.target}, {client.state.value}, {numbers}"
