"""The composer: a draft as a form, with the bytes and the verdict that it would get."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from rich.text import Text
from textual.content import Content
from textual.widget import Widget

from fixtui.client.client import Client
from fixtui.client.draft_editor import DraftEditor
from fixtui.client.preview import preview
from fixtui.commands.verbs.files import without_secrets
from fixtui.commands.words import escape, unescape
from fixtui.diagnose.finding import SIGNS
from fixtui.diagnose.predict import Verdict
from fixtui.dictionary import Dictionary, help_line
from fixtui.dictionary.formats import FORMATS
from fixtui.errors import FixtuiError
from fixtui.session import State
from fixtui.tui.actions import MOVES
from fixtui.tui.dialogs.dialog import Dialog, Option, Picker, Question
from fixtui.tui.look import Piece
from fixtui.tui.widgets.line_editor import LineEditor, is_typing
from fixtui.tui.widgets.message_views import draw_bytes, draw_field, field_rows, name_width
from fixtui.tui.widgets.prose import Prose, hanging
from fixtui.tui.widgets.rows import Listing
from fixtui.venues.fieldnames import tag_named, value_named
from fixtui.venues.masking import DISTINCTIVE, Masker
from fixtui.venues.templates import save_template
from fixtui.wire import AUTO, Message, printable, to_wire

_LONGEST_VALUE = 200_000  # characters; even if each needs an escape, the command that sends it is within its limit
_IN_SIGHT = 40
_HINTS = (
    ("add-field", "add"),
    ("drop-field", "drop"),
    ("save-draft", "save"),
    ("back", "close"),
)
_MORE_HINTS = (("double-field", "double"), ("move-up", "move"), ("add-entry", "group entry"), ("auto-field", "auto"))


@dataclass(frozen=True)
class Destination:
    """What the composer needs to know of where its draft will go."""

    masker: Masker
    dictionary: Dictionary
    preview: Callable[[Message], tuple[Message, Verdict]]
    state: Callable[[], State | None] = lambda: None
    logs_on: bool = False  # before it sends, if it has to
    verb: str = "send"

    @classmethod
    def of(cls, client: Client) -> "Destination":
        def judge(draft: Message) -> tuple[Message, Verdict]:
            return preview(client, draft, as_if_logged_on=client.state is State.DISCONNECTED)

        return cls(client.masker, client.dictionary, judge, lambda: client.state, logs_on=not client.broker)


class Composer(Dialog):
    def __init__(self, to: Destination, title: str, editor: DraftEditor, send: Callable[[Message], None]) -> None:
        super().__init__(title, "")
        self._to, self._editor, self._send = to, editor, send
        self._typing: LineEditor | None = None
        self._list = Listing(lambda: len(self._rows), self._draw)
        self._about, self._preview = Prose(id="about"), Prose(id="preview")
        self._list.on_move = self._moved
        self._notice: Piece | None = None
        self._examine()
        self._list.cursor, self._list.top = editor.at, max(editor.at - 5, 0)

    def contents(self) -> Iterable[Widget]:
        self.box.border_subtitle = self._keys([("send-draft", self._to.verb), *_HINTS])
        self._about.border_title = self._keys(_MORE_HINTS)
        return [self._list, self._about, self._preview]

    def _keys(self, hints: Iterable[tuple[str, str]]) -> Content:
        return Content(" · ".join(f"{self.look.keymap.key_for(action, 'composer')} {word}" for action, word in hints))

    def _examine(self) -> None:
        draft = self._editor.draft
        shown = self._to.masker.message(draft, learn=False)
        self._rows = field_rows(shown, self._to.dictionary, with_copies=False)
        self._examined = (draft, self._to.state())
        self._message, self._verdict = self._to.preview(draft)

    def _moved(self) -> None:
        if self._editor.at != self._list.cursor:
            self._editor.at, self._typing = self._list.cursor, None

    async def press(self, key: str) -> None:
        editor, self._notice = self._editor, None
        action = self.look.keymap.bindings("composer").get((key,), "back" if key == "ctrl+c" else "")
        edits: dict[str, Callable[[], None]] = {
            "drop-field": editor.drop,
            "double-field": editor.double,
            "add-entry": editor.add_entry,
            "move-up": lambda: editor.move(-1),
            "move-down": lambda: editor.move(1),
            "auto-field": lambda: editor.set(AUTO),
        }
        if action in MOVES:
            self._list.move(action)
        elif action in edits:
            self._typing = None
            edits[action]()
        elif action == "add-field":
            await self._pick_field()
        elif action == "save-draft":
            await self.app.push_screen(Question("Save as a template", "Its name:", self._save))
        elif action:
            await self.close()
            if action == "send-draft":
                self._send(editor.draft)
        elif key in ("left", "right") and not self._typing and editor.choices:
            editor.cycle(1 if key == "right" else -1)
        else:
            self._type(lambda typing: typing.press(key), replace=is_typing(key))

    def paste(self, text: str) -> None:
        def insert(typing: LineEditor) -> bool:
            typing.insert(text)
            return True

        if (size := len(text) + len(self._typing.text if self._typing else "")) > _LONGEST_VALUE:
            self._notice = ("error", f"Not pasted: a value may have {_LONGEST_VALUE:,} characters here, not {size:,}.")
        else:
            self._notice = ("added", f"Pasted {len(text):,} characters.") if len(text) > _IN_SIGHT else None
            self._type(insert, replace=True)

    def _type(self, change: Callable[[LineEditor], bool], *, replace: bool) -> None:
        """As in a spreadsheet, the first character replaces the value, and any other key edits it."""
        tag, value = self._editor.field
        current = self._message.fields[self._editor.at].value if value == AUTO else value
        typing = self._typing or LineEditor("" if replace or self._to.masker.is_secret(tag) else escape(current, "\\"))
        if change(typing):
            self._typing, text = typing, typing.text
            is_quoted = len(text) > 1 and text[0] == text[-1] == '"'
            self._editor.set(
                to_wire(unescape(text[1:-1])) if is_quoted else value_named(tag, unescape(text), self._to.dictionary)
            )

    async def _pick_field(self) -> None:
        dictionary, msg_type = self._to.dictionary, self._editor.draft.msg_type
        tags = sorted(
            dictionary.names,
            key=lambda tag: (tag not in dictionary.body(msg_type), tag in self._editor.draft, not help_line(tag), tag),
        )
        options = [Option(str(tag), dictionary.names[tag], f"{tag:>5}  {help_line(tag)}") for tag in tags]

        async def add(name: str) -> None:
            try:
                self._editor.add(tag_named(name, dictionary))
            except FixtuiError as error:
                self._notice = ("error", str(error))
            self._typing = None

        await self.app.push_screen(Picker("Add a field, by name or number", options, add, typed_too=True))

    async def _save(self, name: str) -> None:
        to = self._to
        try:
            if name:
                save_template(
                    name,
                    without_secrets(self._editor.draft, to.masker),
                    to.dictionary,
                    "Saved from the composer",
                )
                self._notice = ("added", f"Saved. To send it: send {name}")
        except FixtuiError as error:
            self._notice = ("error", str(error))

    def _draw(self, index: int, width: int) -> Text:
        look, row, tag = self.look, self._rows[index], self._rows[index].tag
        fault = self._verdict.severity or "" if tag in self._verdict.tags else ""
        masker = self._to.masker
        secret, names = masker.is_secret(tag), name_width(self._rows, 26)
        label = draw_field(look.paint, row._replace(value="", meaning=""), fault, names)
        selected = index == self._list.cursor
        if selected and self._typing:
            shown = "*" * len(self._typing.text) if secret else masker.text(self._typing.text, DISTINCTIVE)
            typed = self._typing.draw(width - label.cell_len - 2, look.tones["strong"], look.tones["caret"], shown)
            return label + typed + look.paint(("accent", f" {row.meaning}"))
        if self._editor.draft.fields[index].value == AUTO:
            filled = printable(self._message.fields[index].value[:44])
            return label + look.paint(("quiet", f"{filled}  auto  {row.meaning}".rstrip()))
        meaning = f"◂ {row.meaning or 'choose'} ▸" if selected and self._editor.choices else row.meaning
        return draw_field(look.paint, row._replace(meaning=meaning), fault, names)

    def redraw(self) -> None:
        if (self._editor.draft, self._to.state()) != self._examined:
            self._examine()
            self._list.refresh()
        if self._list.cursor != self._editor.at:
            self._list.jump(self._editor.at)
        if self._typing:
            self._list.refresh()
        paint, verdict = self.look.paint, self._verdict
        self._about.show([paint(self._notice)] if self._notice else [paint(("plain", self._field_help()))])
        first = (
            " Sending logs on first."
            if self._to.logs_on and self._to.state() is State.DISCONNECTED and self._message.msg_type != "A"
            else ""
        )
        headline = paint(
            (verdict.severity or "added", f"{SIGNS.get(verdict.severity or '', '✔')} {verdict.text}."),
            ("warning", first),
        )
        at_fault = self._message.index(verdict.tags[0]) if verdict.tags else None
        cause = [paint(("plain", verdict.cause))] if verdict.cause else []
        self._preview.show([hanging(headline, 2), *cause, draw_bytes(paint, self._message, at_fault)])

    def _field_help(self) -> str:
        tag = self._editor.field.tag
        definition = self._to.dictionary.field(tag)
        form = FORMATS.get(definition.type) if definition else None
        choices = ", ".join(f"{code} {self._to.dictionary.meaning(tag, code)}" for code in self._editor.choices[:24])
        return (
            f"{help_line(tag)} "
            f"{f'←→ {choices}' if choices else f'Type {form.expected}.' if form else 'Type to replace the value.'}"
        ).strip()
