"""The status line and the tabs above, and the key hints below."""

import time
from collections.abc import Sequence
from typing import TYPE_CHECKING

from fixtui.client.client import Client
from fixtui.errors import plural
from fixtui.session import State
from fixtui.tui.look import Piece
from fixtui.tui.widgets.base import Bar
from fixtui.tui.workspace import Source

if TYPE_CHECKING:
    from fixtui.sources.openlog import OpenLog

_STATES = {
    State.DISCONNECTED: ("quiet", "○"),
    State.CONNECTED: ("warning", "◐"),
    State.LOGON_SENT: ("warning", "◐"),
    State.LOGGED_ON: ("added", "●"),
    State.LOGOUT_SENT: ("warning", "◐"),
}
Part = tuple[int, list[Piece]]
"""With its importance: the least important are left out first when the line is too narrow."""


class StatusLine(Bar):
    def update(self, source: Source | None, place: str, elsewhere: Sequence[str], own: Sequence[Part] = ()) -> None:
        """`elsewhere` says what goes on in the other sessions. `own` stands for the source's parts."""
        parts: list[Part] = [(3, [("key", "fixtui")]), *([(8, [("quiet", place)])] if place else [])]
        parts += own or (_client(source) if isinstance(source, Client) else _log(source) if source else [])
        parts += [(8, [("warning", "  ".join(elsewhere[:2]))])] if elsewhere else []
        if self.is_current(list(parts), problems := _problems(source)):
            return
        right = self.look.paint(*problems, ("plain", " "))
        while True:
            left = self.look.paint(("plain", " "), *(piece for _, part in parts for piece in (*part, ("plain", "  "))))
            left.rstrip()
            if left.cell_len + right.cell_len < self.size.width or len(parts) < 2:
                break
            parts.remove(min(parts, key=lambda part: part[0]))
        left.pad_right(max(self.size.width - left.cell_len - right.cell_len, 0))
        self.show(left + right, [(left.cell_len, ""), (self.size.width, "summary")])


def _client(client: Client) -> list[Part]:
    session, controls = client.session, client.session.controls
    tone, sign = _STATES[client.state]
    name = (
        [("warning", "PRACTICE "), ("plain", client.venue.name)] if client.server else [("strong", client.profile.name)]
    )
    state = "reconnecting" if client.reconnecting and not session.logged_on else client.state.value
    if client.broker:
        name = [("warning", "BROKER "), ("plain", f":{client.address[1]}")]
        state = "listening" if client.state is State.DISCONNECTED else state
    if client.profile.takes_any:
        return [(7, name), (9, [("accent", "○ listening for any client")])]
    parts: list[Part] = [
        (7, name),
        (
            7 if client.broker else 4,
            [("plain", f"{client.profile.settings.sender} → {client.profile.settings.target}")],
        ),
        (9, [(tone, f"{sign} {state}")]),
        (
            6,
            [
                ("quiet", "next out "),
                ("plain", str(session.outbound.upcoming)),
                ("quiet", " · in "),
                ("plain", str(session.inbound.expected)),
            ],
        ),
    ]
    if broker := client.broker:
        waiting = len(broker.ledger.waiting)
        how = "by rules" if broker.by_rules else f"▸ {waiting:,} waiting" if waiting else "by hand"
        parts.append((8, [("key" if waiting else "quiet", how)]))
    switches = {
        "♥ off": controls.heartbeats_paused,
        "ignoring": controls.ignored_types,
        "clock shifted": controls.clock_shift,
    }
    if odd := [name for name, is_on in switches.items() if is_on]:
        parts.append((8, [("warning", f"▲ {', '.join(odd)}")]))
    elif session.logged_on and session.heartbeat:
        parts.append(
            (2, [("quiet", f"♥ {max(session.heartbeat - int(time.monotonic() - session.last_sent_at), 0)} s")])
        )
    return parts


def _log(log: "OpenLog") -> list[Part]:
    following = log.follow and log.progress >= 1
    state = "● following" if following and log.reading else f"◐ reading {log.progress:.0%}" if log.reading else ""
    state = "stopped early" if log.cancelled.is_set() else state
    return [
        (5, [("warning", "LOG "), ("strong", log.transcript.title[-40:])]),
        *(
            [(6, [("plain", f"{len(log.transcript):,} messages")])]
            if len(log.transcript) or not log.event_count
            else []
        ),
        *([(4, [("plain", plural(log.event_count, "event"))])] if log.event_count else []),
        *([(7, [("added" if following else "warning", state)])] if state else []),
    ]


def _problems(source: Source | None) -> list[Piece]:
    if not source or source.transcript.concealed:
        return []
    findings = source.transcript.findings
    counts = dict(findings.counts)
    for number in source.intended.union(list(source.repairs)) if isinstance(source, Client) else ():
        if finding := findings.numbered(number):
            counts[finding.severity] -= 1
    errors, warnings = counts["error"], counts["warning"]
    pieces = [("error", f"✖ {plural(errors, 'problem')}")] if errors > 0 else []
    if warnings > 0:
        pieces.insert(0, ("warning", f"▲ {warnings:,}{' ' if pieces else ''}"))
    if not isinstance(source, Client) and (unread := source.unread_count):
        pieces.insert(0, ("warning", f"? {unread:,} unread{' ' if pieces else ''}"))
    return pieces


class TabBar(Bar):
    def update(self, names: Sequence[str], current: str, production: bool) -> None:
        if self.is_current(current, production):
            return
        text, targets, keymap = self.look.paint(), [], self.look.keymap
        for name in names:
            key = next(iter(keymap.keys_for(f"tab {name}")), "")
            title = f"[{name.title()}]" if name == current else f" {name.title()} "
            text += self.look.paint(("quiet", f" {key}"), ("key" if name == current else "plain", title))
            targets.append((text.cell_len, f"tab {name}"))
        if production:
            text += self.look.paint(
                ("plain", " "), ("banner", "PRODUCTION".center(max(self.size.width - text.cell_len - 1, 12)))
            )
        self.show(text, targets)


class KeyHints(Bar):
    def update(self, hints: Sequence[tuple[str, str]], section: str) -> None:
        """Each hint is a command and a word for it. The last always shows; the others as far as they fit."""
        keymap, paint = self.look.keymap, self.look.paint
        if self.is_current(hints, section):
            return
        bound = [
            (keys[0], word, command) for command, word in hints if (keys := keymap.keys_for(command.strip(), section))
        ]
        while len(bound) > 1 and sum(len(key) + len(word) + 3 for key, word, _ in bound) > self.size.width:
            del bound[-2]
        text, targets = paint(), []
        for key, word, command in bound:
            text += paint(("key", f" {key}"), ("plain", f" {word} "))
            targets.append((text.cell_len, command))
        self.show(text, targets)
