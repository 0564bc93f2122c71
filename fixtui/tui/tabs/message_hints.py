"""The keys that the footer offers in the Messages tab, the most useful first."""

from fixtui.client.client import Client
from fixtui.tui.holding import PROXY_HINTS
from fixtui.tui.tabs.tab import Hints
from fixtui.tui.workspace import Workspace

START_HINTS = [("choose", "choose"), ("command", "command"), ("palette", "search everything"), ("quit", "quit")]
_PROBLEMS = [("filter", "filter"), ("next-problem", "next problem"), ("summary", "causes")]
_DIAGRAMS = [("ladder", "ladder"), ("states", "states")]


def _named(*commands: str) -> Hints:
    return [(command, command) for command in commands]


def message_hints(workspace: Workspace, *, offers_fix: bool) -> Hints:
    source, fix = workspace.source, _named("fix") if offers_fix else []
    if broker := workspace.broker:
        answers = [*_named("ack", "refuse", "fill"), ("compose reply", "reply"), *fix]
        how = ("answering", "by hand" if broker.by_rules else "by rules")
        return [*answers, how, *_named("command"), *_PROBLEMS, *_named("zoom", "templates"), *_DIAGRAMS]
    if (proxy := workspace.proxy) and proxy.is_running and not proxy.only_watches:
        return [*PROXY_HINTS, *_PROBLEMS, *_named("command", "zoom", "bytes"), *_DIAGRAMS]
    if isinstance(source, Client):
        session = _named("logout" if source.session.logged_on else "logon")
        sending = [*session, ("compose limit-order", "order"), *fix, *_named("command", "templates", "edit")]
        return [*sending, *_PROBLEMS, *_DIAGRAMS, *_named("zoom", "bytes", "profiles", "palette")]
    return [*_PROBLEMS, *_DIAGRAMS, *_named("search", "zoom", "edit", "mark", "diff"), ("command export", "export")]
