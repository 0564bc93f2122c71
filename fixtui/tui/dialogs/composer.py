"""The composer: a draft as a form, with the bytes and the verdict that it would get."""

from collections.abc import Callable, Container, Iterable
from dataclasses import dataclass
from difflib import SequenceMatcher

from rich.text import Text
from textual.content import Content
from textual.events import Key
from textual.widget import Widget

from fixtui.client.client import Client
from fixtui.client.draft_editor import DraftEditor
from fixtui.client.preview import preview
from fixtui.commands.verbs.files import without_secrets
from fixtui.diagnose.finding import SIGNS
from fixtui.diagnose.predict import Verdict
from fixtui.dictionary import Dictionary
from fixtui.dictionary.common import COMMON_TAGS
from fixtui.dictionary.formats import FORMATS
from fixtui.dictionary.help.describing import field_help
from fixtui.dictionary.help.search import Fit, search
from fixtui.errors import FixtuiError
from fixtui.render.fields import summary
from fixtui.session import State
from fixtui.tui.actions import MOVES
from fixtui.tui.clipboard import copy
from fixtui.tui.dialogs.dialog import Dialog, LookedUp, Option, Picker, Question
from fixtui.tui.look import Piece
from fixtui.tui.widgets.base import Bar
from fixtui.tui.widgets.draft_form import DraftForm
from fixtui.tui.widgets.field_help import draw_field_briefly
from fixtui.tui.widgets.key_legend import KeyLegend
from fixtui.tui.widgets.message_views import draw_bytes, field_name
from fixtui.tui.widgets.prose import Prose, hanging
from fixtui.venues.fieldnames import tag_named
from fixtui.venues.masking import Masker
from fixtui.venues.templates import NameInUse, save_template
from fixtui.wire import AUTO, Field, Message, printable, shorten

_LONGEST_VALUE = 200_000  # characters; even if each needs an escape, the command that sends it is within its limit
_IN_SIGHT = 40
_WIDEST = 120
_LEAST_FORM_LINES, _LEAST_PREVIEW_LINES = 7, 3
_LEAST_ABOUT_LINES, _MOST_ABOUT_LINES = 3, 4
_AFTER_A_LOGON = (34, 369)  # nobody knows yet how many messages it will take
_HINTS = (
    ("add-field", "add"),
    ("drop-field", "remove"),
    ("undo", "undo"),
    ("redo", "redo"),
    ("save-draft", "save"),
    ("auto-field", "auto"),
)
_GROUP_HINTS = (("next-field", "next cell"), ("add-entry", "add entry"), ("drop-entry", "remove entry"))
_MORE_HINTS = (("double-field", "duplicate"), ("move-up", "move up"), ("move-down", "down"), ("copy-value", "copy"))


@dataclass(frozen=True)
class Destination:
    """What the composer needs to know of where its draft will go."""

    masker: Masker
    dictionary: Dictionary
    preview: Callable[[Message], tuple[Message, Verdict]]
    state: Callable[[], object] = lambda: None  # the preview is made again when this changes
    logs_on_first: Callable[[], bool] = lambda: False
    verb: str = "send"
    built_in_templates: Container[str] = ()

    @classmethod
    def of(cls, client: Client) -> "Destination":
        def is_down() -> bool:
            return client.state is State.DISCONNECTED

        return cls(
            client.masker,
            client.dictionary,
            lambda draft: preview(client, draft, as_if_logged_on=is_down()),
            lambda: (client.state, client.session.outbound.upcoming, client.session.inbound.expected),
            lambda: is_down() and not client.broker,
            built_in_templates=client.drafter.built_in,
        )


class Composer(Dialog):
    sends_at_enter = True

    def __init__(self, to: Destination, title: str, editor: DraftEditor, send: Callable[[Message], None]) -> None:
        super().__init__(title, "")
        self._to, self._editor, self._send = to, editor, send
        self._first_draft = editor.draft
        self._form, self._fold = DraftForm(editor, to.dictionary, to.masker), Bar()
        self._about, self._preview = Prose(id="about"), Prose(id="preview")
        self._legend = KeyLegend("composer", self._press_key_for)
        self._fold.on_point = lambda _: self._press_key_for("fold")
        self._notice: Piece | None = None
        self._examined: tuple[Message, object] | None = None
        self._laid_out: object = None
        self._drawn: object = None
        self._preview_lines = _LEAST_PREVIEW_LINES  # it never shrinks, so that the box holds still under typing
        self._catch_up()

    def contents(self) -> Iterable[Widget]:
        paint, key = self.look.paint, self.look.keymap.key_for
        ends = f"`{key('send-draft', 'composer')}` {self._to.verb} · `{key('back', 'composer')}` close"
        self.box.border_subtitle = Content.from_rich_text(paint(("prose", ends)))
        self._preview.border_title = Content.from_rich_text(
            paint(("strong", " Message to send "), ("quiet", "(grey values are automatic) "))
        )
        self._arrange()
        return [self._form, self._fold, self._about, self._preview, self._legend]

    def _catch_up(self) -> None:
        """After each key, and not only before a frame: the next key may come first, and must find the same rows."""
        editor, to = self._editor, self._to
        if (examined := (editor.draft, to.state())) != self._examined:
            self._examined, self._logs_on = examined, to.logs_on_first() and editor.draft.msg_type != "A"
            message, self._verdict = to.preview(editor.draft)
            places = _places(editor.draft, message)
            self._auto = {sent for at, sent in places.items() if editor.draft.fields[at].value == AUTO}
            unknown = {at for at in self._auto if self._logs_on and message.fields[at].tag in _AFTER_A_LOGON}
            self._message = Message(
                Field(field.tag, "next") if at in unknown else field for at, field in enumerate(message.fields)
            )
            self._filled = {at: message.fields[sent].value for at, sent in places.items() if sent not in unknown}
        if (laid_out := (examined, editor.shows_all, editor.cell)) != self._laid_out:
            self._laid_out = laid_out
            self._form.show(self._filled, self._verdict)

    def _press_key_for(self, action: str) -> None:
        bindings = self.look.keymap.bindings("composer")
        if key := next((keys[0] for keys, bound in bindings.items() if bound == action and len(keys) == 1), None):
            self.app.post_message(Key(key, None))

    async def press(self, key: str) -> None:
        self._catch_up()
        editor, self._notice = self._editor, None
        action = self.look.keymap.bindings("composer").get((key,), "back" if key == "ctrl+c" else "")
        edits: dict[str, Callable[[], object]] = {
            "drop-field": editor.drop,
            "double-field": editor.double,
            "add-entry": editor.add_entry,
            "drop-entry": editor.drop_entry,
            "move-up": lambda: editor.move(-1),
            "move-down": lambda: editor.move(1),
            "auto-field": lambda: editor.set(AUTO),
            "undo": editor.undo,
            "redo": editor.redo,
            "fold": editor.fold,
        }
        if action in (*MOVES, "next-field", "previous-field"):
            self._form.move(action)
        elif action.endswith("-entry") and not editor.is_in_a_group:
            add = self.look.keymap.key_for("add-field", "composer")
            self._notice = (
                "prose",
                "This field is not in a group. "
                f"To add a group, press `{add}` and add its count field, such as NoPartyIDs.",
            )
        elif action in edits:
            self._form.typing = None
            if edits[action]() is False:
                self._notice = ("plain", f"There is nothing to {action}.")
        elif action == "copy-value":
            value = printable(self._form.value)
            self._notice = ("added", copy(self.app, value, f'"{shorten(value, 30)}"'))
        elif action == "add-field":
            await self._pick_field()
        elif action == "save-draft":
            await self.app.push_screen(Question("Save as a template", "Name of the template:", self._save))
        elif action in ("send-draft", "back"):
            await self.close()
            if action == "send-draft":
                self._send(editor.draft)
        else:
            self._form.press(key)
        self._catch_up()

    async def withdraw(self) -> None:
        while self._editor.draft != self._first_draft and self._editor.undo():
            pass
        await self.close()

    def paste(self, text: str) -> None:
        if (size := len(text) + len(self._form.typing.text if self._form.typing else "")) > _LONGEST_VALUE:
            self._notice = (
                "error",
                f"Not pasted: the limit for a value is {_LONGEST_VALUE:,} characters, and this has {size:,}.",
            )
        else:
            self._notice = ("added", f"Pasted {len(text):,} characters.") if len(text) > _IN_SIGHT else None
            self._form.paste(text)
            self._catch_up()

    async def _pick_field(self) -> None:
        """First what the verdict misses, then what the cursor's group may have, then what the message may have."""
        dictionary, draft = self._to.dictionary, self._editor.draft
        groups = dictionary.groups_around(draft.msg_type, self._editor.field.tag)
        missing = [tag for tag in self._verdict.tags if tag not in draft]
        near, body = (groups[-1].group or {}) if groups else {}, dictionary.body(draft.msg_type)
        tags = sorted(
            dictionary.names,
            key=lambda tag: (
                tag not in missing,
                tag not in near,
                tag not in body,
                tag in draft,
                tag not in COMMON_TAGS,
                tag,
            ),
        )
        options = [
            Option(str(tag), dictionary.names[tag], f"{tag:>5}  {field_help(tag, dictionary, draft.msg_type)}")
            for tag in tags
        ]

        async def add(name: str) -> None:
            try:
                self._editor.add(tag_named(name, dictionary))
            except FixtuiError as error:
                self._notice = ("error", str(error))
            self._form.typing = None
            self._catch_up()

        def look_up(text: str) -> LookedUp:
            hits = [hit for hit in search(text, dictionary) if hit.dictionary is dictionary]
            found = [Option(str(hit.tag), dictionary.names[hit.tag], f"{hit.tag:>5}  {summary(hit)}") for hit in hits]
            named = sum(hit.fit <= Fit.VALUE for hit in hits)
            return LookedUp(found[:named], found[named:])

        title = "Add a field, by name, number or purpose"
        await self.app.push_screen(Picker(title, options, add, typed_too=True, look_up=look_up))

    async def _save(self, name: str, *, overwrite: bool = False) -> None:
        async def answered(yes: str) -> None:
            if yes:
                await self._save(name, overwrite=True)
            else:
                self._notice = ("plain", "Not saved.")

        if not name:
            return
        to, about = self._to, "Saved from the composer"
        draft = without_secrets(self._editor.draft, to.masker)
        try:
            save_template(name, draft, to.dictionary, about, built_in=to.built_in_templates, overwrite=overwrite)
            self._notice = ("added", f"Saved. To send it: send {name}")
        except NameInUse:
            question = f'A template "{name}" exists. Replace it?'
            await self.app.push_screen(Question("Save as a template", question, answered, yes_no=True, verb="replaces"))
        except FixtuiError as error:
            self._notice = ("error", str(error))

    def redraw(self) -> None:
        self._catch_up()
        if (self._laid_out, self._notice, self.app.size) != self._drawn:
            self._arrange()

    def _arrange(self) -> None:
        """Fills in the parts, and gives each the room that it needs. Where that is short, the fields scroll."""
        self._drawn = (self._laid_out, self._notice, size := self.app.size)
        width, paint, tag = max(min(size.width, _WIDEST) - 4, 10), self.look.paint, self._editor.field.tag
        self._fold.show(self._folded())
        self._about.border_title = Content.from_rich_text(
            paint()
            if self._notice
            else paint(("strong", f" {field_name(tag, self._to.dictionary)} "), ("quiet", f"({tag}) "))
        )
        about_lines = min(_LEAST_ABOUT_LINES + max(size.height - 24, 0) // 6, _MOST_ABOUT_LINES)
        self._about.show([paint(self._notice)] if self._notice else self._field_help(width, about_lines))
        self._preview.show(self._outcome())
        groups = _GROUP_HINTS[not self._form.is_in_a_table :] if self._editor.is_in_a_group else ()
        self._legend.offer([*_HINTS, *groups, *_MORE_HINTS], width)
        self._preview_lines = max(self._preview_lines, len(self._preview.lines(width)))
        above = min(max(size.height - 24, 0) // 5, 3)
        others = about_lines + self._legend.LINES + 5  # with the line of what is folded, two rules and the border
        room = size.height - above - others
        form = max(min(self._form.count, max(room - len(self._preview.lines(width)), _LEAST_FORM_LINES), room - 1), 1)
        shown = max(min(self._preview_lines, room - form), 1)
        self.styles.align_vertical, self.box.styles.offset = "top", (0, above)
        heights = {self._form: form, self._about: about_lines + 1, self._preview: shown + 1}
        for part, height in (*heights.items(), (self.box, form + shown + others)):
            part.styles.height = height

    def _folded(self) -> Text:
        paint, key, tags = self.look.paint, self.look.keymap.key_for("fold", "composer"), self._form.folded
        if self._editor.shows_all:
            return paint(("prose", f"      ▾ `{key}` hides the header and the automatic fields"))
        if not tags:
            return paint(("prose", f"      ▸ `{key}` lists every field"))
        dictionary = self._to.dictionary
        own = (field_name(tag, dictionary) for tag in tags if tag not in dictionary.header and tag != 10)
        names = ", ".join(dict.fromkeys(["the header"] * any(tag in dictionary.header for tag in tags) + [*own]))
        return paint(("prose", f"      ▸ `{key}` shows {len(tags):,} more"), ("quiet", names and f": {names}"))

    def _outcome(self) -> list[Text]:
        paint, verdict = self.look.paint, self._verdict
        headline = paint(
            (verdict.severity or "added", f"{SIGNS.get(verdict.severity or '', '✔')} {verdict.text}."),
            ("warning", " Enter logs on first." if self._logs_on else ""),
        )
        at_fault = self._message.index(verdict.tags[0]) if verdict.tags else None
        cause = [paint(("plain", verdict.cause))] if verdict.cause else []
        sent, start = draw_bytes(paint, self._message, at_fault), 0
        for at, field in enumerate(self._message.fields):
            end = start + len(printable(str(field)))
            if at in self._auto and at != at_fault:
                sent.stylize(self.look.tones["quiet"], start, end)
            start = end + 1
        return [hanging(headline, 2), *cause, sent]

    def _field_help(self, width: int, lines: int) -> list[Text]:
        paint, dictionary, field = self.look.paint, self._to.dictionary, self._editor.field
        tag, value = field
        about = draw_field_briefly(self.look, dictionary, field, self._editor.draft.msg_type, width, lines - 1)
        if not (choices := self._editor.choices):
            definition = dictionary.field(tag)
            form = FORMATS.get(definition.type) if definition else None
            return [*about, paint(("quiet", f"Type {form.expected if form else 'to replace the value'}."))]
        words = [f"{code} {dictionary.meaning(tag, code)}".strip() for code in choices]
        at, first = choices.index(value) if value in choices else -1, 0
        while first < at and len(" · ".join(words[first : at + 2])) > width - 6:
            first += 1
        line = paint(("key", "←→ "), ("quiet", "… " if first else ""))
        for place in range(first, min(len(words), first + width // 4)):
            line += paint(
                ("key" if place == at else "quiet", words[place]), ("quiet", " · " * (place < len(words) - 1))
            )
        line.truncate(width, overflow="ellipsis")
        return [*about, line]


def _places(draft: Message, message: Message) -> dict[int, int]:
    """Of the draft's fields in the message: filling it in may leave one out, and an SOH in a value makes more."""
    if draft.tags == message.tags:
        return {at: at for at in range(len(draft.fields))}
    blocks = SequenceMatcher(None, draft.tags, message.tags, autojunk=len(draft.fields) > 500).get_matching_blocks()
    return {at + step: sent + step for at, sent, size in blocks for step in range(size)}
