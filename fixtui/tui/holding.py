"""A proxy on the screen: its state, its keys, the panel of held messages, and the composer for one of those."""

import time
from functools import partial
from typing import TYPE_CHECKING

from fixtui.transcript.transcript import Entry
from fixtui.tui.dialogs.dialog import Dialog
from fixtui.tui.look import Look, Piece
from fixtui.tui.widgets.prose import Prose
from fixtui.tui.worker import Worker
from fixtui.wire import Message, shorten

if TYPE_CHECKING:
    from fixtui.proxy.proxy import Proxy

PROXY_HINTS = (("command hold", "hold"), ("command delay", "delay"), ("command cut", "cut"))
_KEYS = (
    ("pass {held}", "pass"),
    ("edit", "edit"),
    ("drop {held}", "drop"),
    ("double {held}", "duplicate"),
    ("pass all", "pass all"),
)
_SHORT_SCREEN, _LINES_ON_A_SHORT_SCREEN = 30, 2


class HeldPanel(Prose):
    def __init__(self) -> None:
        super().__init__(classes="pane words")
        self.display = False
        self.first = 0  # the number that the keys act on: one that has been drawn
        self.entry: Entry | None = None  # that message
        self._shown: object = None

    def update(self, proxy: "Proxy | None") -> None:
        if not proxy or not (status := proxy.status).held:
            if self.first:
                self._shown, self.display, self.first, self.entry = None, False, 0, None
            return
        seconds = int(time.time() - status.held[0].since)
        state = (status.held, status.held_count, status.waiting, seconds, self.app.size, self.look.theme)
        if state == self._shown:
            return
        self._shown, self.display, self.first = state, True, status.held[0].number
        self.entry = proxy.entry_of(status.held[0])
        paint, key = self.look.paint, self.look.keymap.key_for
        most = _LINES_ON_A_SHORT_SCREEN if self.app.size.height < _SHORT_SCREEN else len(status.held)
        lines = [shorten(line, self.app.size.width - 8) for line in proxy.describe(status.held[:most])]
        self.show(
            [paint(("plain" if at else "strong", f"{' ' if at else '▸'} {line}")) for at, line in enumerate(lines)]
        )
        self.styles.height = len(lines) + 2
        waiting = f" · {status.waiting:,} more waiting" if status.waiting else ""
        keys = " · ".join(f"{key(command, 'proxy')} {word}" for command, word in _KEYS)
        self.entitle(f"{status.held_count:,} held for {seconds} s{waiting}", keys)


def held_composer(proxy: "Proxy", number: int | None, worker: Worker) -> Dialog:
    from fixtui.client.draft_editor import DraftEditor
    from fixtui.commands.verbs.proxying import pass_edited
    from fixtui.tui.dialogs.composer import Composer, Destination

    held = proxy.held(number)
    editor = DraftEditor(proxy.draft_of(held), proxy.dictionary)

    def send(draft: Message) -> None:
        worker.submit(f"edit {held.number}", partial(pass_edited, proxy, held, draft), proxy)

    name, receiver = proxy.dictionary.message_name(editor.draft.msg_type), "venue" if held.outbound else "engine"
    destination = Destination(proxy.masker, proxy.dictionary, partial(proxy.preview, held=held), verb="pass")
    return Composer(destination, f"{name} · held #{held.number} · to the {receiver}", editor, send)


def proxy_tips(look: Look, proxy: "Proxy") -> list[str]:
    tips = [
        f"Connect your engine to `{proxy.here}`, without TLS. "
        f"The proxy forwards its messages to {proxy.there}, unchanged."
    ]
    if proxy.only_watches:
        return [*tips, "This is a production profile, so the proxy only watches."]
    key = look.keymap.key_for("command hold", "proxy")
    return [*tips, f"`{key}` holds messages, such as `35=D`. You can then pass, edit, drop or duplicate them."]


def proxy_status(proxy: "Proxy") -> list[tuple[int, list[Piece]]]:
    """For the status line, each part with its importance."""
    from fixtui.proxy.annotator import describe_delay

    status = proxy.status
    count, ways = status.connections, {"→": status.delay_out, "←": status.delay_in}
    state = ("added", f"● {count} connected") if count else ("quiet", "○ listening" if proxy.is_running else "stopped")
    delays = " ".join(f"{way} {describe_delay(seconds)}" for way, seconds in ways.items() if seconds)
    controls = [
        *([f"hold {shorten(status.hold, 20)}"] if status.hold else []),
        *([f"{status.held_count:,} held"] if status.held else []),
        *([f"delay {delays}"] if delays else []),
    ]
    return [
        (7, [("warning", "PROXY "), ("strong", str(proxy.port))]),
        (5, [("plain", f"to {shorten(proxy.profile.name, 40)}")]),
        (8, [state]),
        (4, [("plain", f"{len(proxy.transcript):,} messages")]),
        *([(9, [("warning", f"▲ {', '.join(controls)}")])] if controls else []),
        *([(6, [("warning", f"◐ {status.unread_bytes >> 20:,} MB behind")])] if status.unread_bytes >> 20 else []),
    ]
