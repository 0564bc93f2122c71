"""Starting a proxy, and what a tester does to the traffic that passes it."""

import re
from collections.abc import Callable
from typing import TYPE_CHECKING

from fixtui.client.editing import apply_edits
from fixtui.commands.command import Action, Arguments, Result, command
from fixtui.commands.edits import parse_edits
from fixtui.commands.words import Word, duration, integer, split, substitute
from fixtui.errors import Failure, plural
from fixtui.profiles.profile import Tls
from fixtui.venues.home import home_expanded
from fixtui.wire import Message

if TYPE_CHECKING:
    from fixtui.proxy.notices import Decision, Held
    from fixtui.proxy.proxy import Proxy

GROUP = "Proxy"


def _on_proxy(arguments: Arguments, work: Callable[["Proxy"], Result]) -> Action:
    """The one in view, or else the only one. A script may not have started it when this line is checked."""

    def run() -> Result:
        running = [proxy for proxy in arguments.bench.proxies if proxy.is_running]
        if not (proxy := arguments.given.proxy or (running[0] if len(running) == 1 else None)):
            several = "Several proxies are running. Go to the one that you mean."
            raise Failure(several if running else "No proxy is running. `proxy PORT HOST:PORT` starts one.")
        return work(proxy)

    return run


@command(
    "proxy PORT HOST:PORT|PROFILE [tls] [log FILE]",
    "Forward an engine's messages to a venue, and show them. `proxy stop` stops the proxy.",
    GROUP,
    switches=True,
)
def proxy(arguments: Arguments) -> Action:
    from fixtui.proxy.ends import Ends, is_address

    def stop(running: "Proxy") -> Result:
        running.stop()
        return Result("The proxy has stopped.", "echo")

    if arguments.accept("stop"):
        arguments.end()
        return _on_proxy(arguments, stop)
    log, port = arguments.option("log"), integer(arguments.take("The port to listen on"), "PORT", 0, 65535)
    arguments.accept("to")
    target, tls = arguments.take("The venue's address or profile").text, Tls() if arguments.accept("tls") else None
    arguments.end()
    ends = Ends(port, to=target, tls=tls) if is_address(target) else Ends(port, profile=target, tls=tls)
    ends.load()

    def run() -> Result:
        started = arguments.bench.start_proxy(ends, home_expanded(log.text) if log else None)
        return Result(f"Connect your engine to {started.here}.", proxy=started)

    return run


@command(
    "hold [next] [FILTER]|off",
    "Hold the messages that match, such as `out 35=D`, or only the next one. Later messages wait behind them.",
    GROUP,
)
def hold(arguments: Arguments) -> Action:
    once = arguments.accept("next")
    terms = substitute(arguments.text.removeprefix("next" if once else "").strip(), arguments.variable)
    is_off = terms == "off" and not once

    def run(proxy: "Proxy") -> Result:
        proxy.hold(None if is_off else "" if terms == "all" else terms, once=once)
        if not is_off:
            return Result(f"Holding {f'next {terms}'.strip() if once else terms or 'all'}.", "echo")
        if count := proxy.status.held_count:
            return Result(
                f"No more messages will be held. {count:,} {'is' if count == 1 else 'are'} still held: "
                "run `pass all` or `drop all`."
            )
        return Result("No more messages will be held.", "echo")

    return _on_proxy(arguments, run)


@command("held [within TIME]", "List the held messages. With a time, first wait until a message is held.", GROUP)
def held(arguments: Arguments) -> Action:
    within = arguments.option("within")
    seconds = duration(within) if within else 0
    arguments.end()

    def run(proxy: "Proxy") -> Result:
        if not proxy.wait_for_held(seconds) and within:
            raise Failure(f"Nothing was held within {within.text}.")
        lines = proxy.describe((status := proxy.status).held)
        more = [f"and {status.held_count - len(lines):,} more"] if status.held_count > len(lines) else []
        return Result("\n".join([*lines, *more]) or "Nothing is held.", "output")

    return _on_proxy(arguments, run)


def _number(arguments: Arguments) -> int | None:
    if re.match(r"#[0-9]", arguments.text):  # as the pane writes it; taken for a comment, it would mean the first
        arguments.words = split(arguments.text[1:], arguments.variable)
    has_one = arguments.words and arguments.words[0].text.isdecimal()
    return integer(arguments.words.pop(0), "N", 1) if has_one else None


def _decided(what: str, decision: "Decision", behind: int) -> Result:
    if behind:
        return Result(f"{what} will be {decision} after #{behind}, which is still held. Messages stay in their order.")
    return Result(f"{decision.capitalize()} {what}.", "echo")


def deciding(arguments: Arguments, decision: "Decision") -> Action:
    number = _number(arguments)
    everything = not number and arguments.accept("all")
    arguments.end()

    def run(proxy: "Proxy") -> Result:
        chosen = proxy.held(number).number
        count, behind = proxy.decide(None if everything else chosen, decision)
        return _decided(f"#{chosen}" if count == 1 else f"{count:,} messages", decision, behind)

    return _on_proxy(arguments, run)


@command("pass [N|all]", "Forward a held message unchanged: the first, the one with that number, or all.", GROUP)
def pass_(arguments: Arguments) -> Action:
    return deciding(arguments, "passed")


@command("double [N|all]", "Forward a held message twice.", GROUP)
def double(arguments: Arguments) -> Action:
    return deciding(arguments, "doubled")


def pass_edited(proxy: "Proxy", one: "Held", draft: Message) -> Result:
    message = proxy.fill(draft, one)
    edited = message.encode()
    decision: Decision = "passed" if edited == one.raw else "edited"
    result = _decided(f"#{one.number}", decision, proxy.decide(one.number, decision, edited)[1])
    _, warning = proxy.annotator.spoiling(proxy.message_of(one), message)
    return Result(f"{result.text} {warning}") if warning and one.outbound else result


@command(
    "edit [N] EDITS [exact]",
    "Change a held message, and forward it. "
    "BodyLength and CheckSum are recalculated, unless you add `exact` or set them.",
    GROUP,
)
def edit(arguments: Arguments) -> Action:
    number, is_exact = _number(arguments), Word("exact") in arguments.words
    if not (words := [word for word in arguments.words if word != Word("exact")]):
        arguments.fail("Name a change, such as Price=10.")

    def run(proxy: "Proxy") -> Result:
        one = proxy.held(number)
        draft = proxy.message_of(one) if is_exact else proxy.draft_of(one)
        return pass_edited(proxy, one, apply_edits(draft, parse_edits(words, proxy.dictionary), proxy.dictionary))

    return _on_proxy(arguments, run)


@command("delay TIME|off [out|in]", "Delay the traffic: both ways, or from the engine (out) or the venue (in).", GROUP)
def delay(arguments: Arguments) -> Action:
    ways = [word for word in arguments.words if word.text in ("out", "in")]
    arguments.words = [word for word in arguments.words if word not in ways]
    directions = tuple(dict.fromkeys(word.text == "out" for word in ways)) or (True, False)
    seconds = 0 if arguments.accept("off") else duration(arguments.take("The time"))
    arguments.end()
    return _on_proxy(arguments, lambda proxy: Result(proxy.delay(seconds, directions), "echo"))


@command(
    "cut [CONNECTION] [close] [for TIME]",
    "Reset or close all connections, or one. With a time, refuse new connections for that long.",
    GROUP,
)
def cut(arguments: Arguments) -> Action:
    number, down, gently = _number(arguments), arguments.option("for"), arguments.accept("close")
    seconds = duration(down) if down else 0
    arguments.end()

    def run(proxy: "Proxy") -> Result:
        count = proxy.cut(number, "closed" if gently else "reset", seconds)
        return Result(f"Cut {plural(count, 'connection')}.", "echo")

    return _on_proxy(arguments, run)
