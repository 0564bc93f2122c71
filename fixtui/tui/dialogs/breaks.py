"""The breaks between an order log and its drop copy, and the positions, kept current."""

from collections.abc import Awaitable, Callable, Iterable, Sequence

from rich.text import Text
from textual.events import Key
from textual.widget import Widget

from fixtui.errors import InputError, plural
from fixtui.reconcile.fills import Fill
from fixtui.reconcile.outcome import Break
from fixtui.reconcile.reconciler import check_comparable
from fixtui.reconcile.watch import Watch
from fixtui.reconcile.wording import Wording, moment, position_lines
from fixtui.tui.actions import MOVES
from fixtui.tui.dialogs.dialog import CLOSING_KEYS, LIST_KEYS, Dialog
from fixtui.tui.widgets.prose import Prose
from fixtui.tui.widgets.rows import Listing

_MOST_POSITIONS = 2000
_KEYS = "enter order log · d drop copy · tab positions · w report · esc"
_KEYS_OF_POSITIONS = "↑↓ scroll · tab breaks · w report · esc closes"


class Breaks(Dialog):
    closes_at_a_click_outside = True

    def __init__(
        self,
        watch: Watch,
        notes: Callable[[], list[str]],
        go_to: Callable[[Fill], Awaitable[None]],
        offer_report: Callable[[], None],
    ) -> None:
        super().__init__("Order log: {} · Drop copy: {}".format(*(one.title for one in watch.transcripts)), _KEYS)
        self._watch, self._notes, self._go_to, self._offer_report = watch, notes, go_to, offer_report
        self._wording: Wording | None = None
        self._wants_positions = False
        self._summary, self._positions, self._about = Prose(id="summary"), Prose(), Prose(id="about")
        self._list = Listing(lambda: len(self._breaks), self._draw)
        self._list.on_choose = lambda: self.app.post_message(Key("enter", None))

    def contents(self) -> Iterable[Widget]:
        return [self._summary, self._list, self._about, self._positions]

    @property
    def _breaks(self) -> Sequence[Break]:
        return self._wording.outcome.breaks if self._wording else ()

    @property
    def _selected(self) -> Break | None:
        if self._wants_positions or not self._breaks:
            return None
        return self._breaks[min(self._list.cursor, len(self._breaks) - 1)]

    def _draw(self, index: int, _width: int) -> Text:
        one = self._breaks[index]
        headline = self._wording.headline(one) if self._wording else ""
        return self.look.paint(
            ("error", f"✖ {one.kind:<8}"), ("quiet", f"{moment(one.fill.time)[11:]:<9}"), ("plain", headline)
        )

    async def press(self, key: str) -> None:
        bound, selected = self.look.keymap.bindings("keys").get((key,), ""), self._selected
        if key in (*CLOSING_KEYS, "q"):
            await self.close()
        elif key in ("tab", "shift+tab"):
            self._wants_positions = not self._wants_positions
        elif key == "w":
            await self.close()
            self._offer_report()
        elif key in ("enter", "d") and selected:
            await self.close()
            await self._go_to(selected.theirs if key == "d" and selected.theirs else selected.fill)
        elif move := LIST_KEYS.get(key) or (bound if bound in MOVES else ""):
            (self._list if selected else self._positions).move(move)

    def redraw(self) -> None:
        paint, wording = self.look.paint, self._watch.wording
        if wording and wording is not self._wording:
            self._wording, top = wording, self._positions.top
            self._positions.show(list(self._position_page(wording)))
            self._positions.scroll_to_row(top)
            self._list.refresh()
        self._summary.show([paint(line) for line in self._summary_lines()])
        self._summary.styles.height = min(self._summary.count + 1, 8)
        selected = self._selected
        self._list.display = self._about.display = selected is not None
        self._positions.display = selected is None
        self.box.border_subtitle = _KEYS if selected else _KEYS_OF_POSITIONS
        if selected and wording:
            self._about.show([paint(("plain", wording.what(selected))), paint(("quiet", wording.places(selected)))])

    def _summary_lines(self) -> list[tuple[str, str]]:
        watch, wording = self._watch, self._wording
        if watch.error:
            return [("error", f"✖ {watch.error}")]
        if not wording:
            return [("quiet", f"Reading: {sum(map(len, watch.transcripts)):,} messages so far.")]
        outcome = wording.outcome
        try:
            if not watch.is_live:
                check_comparable(outcome)
        except InputError as error:
            return [("error", f"✖ {error}")]
        waiting = f" Waiting for the copy of {plural(outcome.awaited, 'report')}." if outcome.awaited else ""
        return [("strong", wording.verdict + waiting), *(("warning", f"▲ {text}") for text in wording.warnings)]

    def _position_page(self, wording: Wording) -> Iterable[Text]:
        if positions := wording.positions:
            yield from map(self.look.paint, position_lines(positions[:_MOST_POSITIONS]))
            yield Text()
        more = ["More positions are in the report."] if len(positions) > _MOST_POSITIONS else []
        yield from (self.look.paint(("quiet", text)) for text in (*more, *wording.notes, *self._notes()))
