"""The Rules tab: the venue's validation rules."""

from rich.text import Text

from fixtui.render import reference
from fixtui.tui.tabs.tab import Hints, ListAndDetail
from fixtui.tui.widgets.prose import hanging
from fixtui.tui.workspace import Workspace
from fixtui.venues.rules import Rule
from fixtui.wire import shorten

_ID_COLUMNS = 33


class RulesTab(ListAndDetail):
    section = "rules"
    nothing_found = "No rule matches. Try a tag, a word, or a reject's text."

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, lambda: len(self._rules))
        self._rules: list[Rule] = []
        self._longest_id = 0
        self._shown: object = None

    @property
    def hints(self) -> Hints:
        return [
            ("provoke {rule}", "break this rule"),
            ("filter", "search"),
            ("next-pane", "next pane"),
            ("tab messages", "messages"),
        ]

    @property
    def slots(self) -> dict[str, str]:
        return {"rule": self._rules[self._list.cursor].id} if self._rules else {}

    def update(self) -> None:
        super().update()
        venue, paint = self.workspace.venue, self.look.paint
        if (venue, self.filter_text, self.look.theme) != self._shown:
            self._shown, self._rules = (
                (venue, self.filter_text, self.look.theme),
                reference.search(venue, self.filter_text.strip()),
            )
            self._longest_id = max((len(rule.id) for rule in self._rules), default=0)
            self._list.entitle(
                " · ".join(filter(None, (venue.settings.title, self.filter_text))),
                f"{len(self._rules)} of {len(venue.rules)} rules",
            )
            self._list.jump(self._list.cursor)
            self._list.refresh()
        rule = self._rules[self._list.cursor] if self._rules else None
        tones = {"Problem": "strong", "Example": "accent", "Source": "quiet", "Inferred": "warning"}
        parts = reference.describe(rule, venue) if rule else []
        self._detail.show(
            [hanging(paint(("quiet", f"{label:<11}"), (tones.get(label, "plain"), text)), 11) for label, text in parts]
        )
        self._detail.entitle(rule.id if rule else "")

    def _draw(self, index: int, width: int) -> Text:
        rule = self._rules[index]
        tag = str(rule.tags[0]) if rule.tags else ""
        size = min(self._longest_id, max(_ID_COLUMNS, width // 2))  # an imported rule has a long id
        name = shorten(rule.id, size)
        return self.look.paint(
            ("accent", f"{name:<{size}} "),
            ("quiet", f"{tag:>4}  "),
            ("plain", reference.general_title(rule, self.workspace.venue)),
        )
