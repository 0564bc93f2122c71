"""The actions that change how the messages are shown, and that make a filter of a field."""

from collections.abc import Callable
from datetime import datetime

from fixtui.commands.words import quote
from fixtui.errors import Failure, InputError, quoted
from fixtui.transcript.terms import narrowed
from fixtui.tui.dialogs.dialog import OpenDialog, Option, Picker
from fixtui.tui.preferences import MOST_COLUMNS, Preferences
from fixtui.tui.tabs.messages import MessagesTab
from fixtui.tui.tabs.stack import TabStack
from fixtui.tui.widgets.message_views import field_name
from fixtui.venues.fieldnames import tag_named
from fixtui.wire import NO_TAG, Field, printable, shorten

_MOST_OFFERED = 300


class Adjusting:
    def __init__(self, preferences: Preferences, tabs: TabStack, open_dialog: OpenDialog) -> None:
        self._preferences, self._tabs, self._open_dialog = preferences, tabs, open_dialog

    @property
    def _messages(self) -> MessagesTab:
        return self._tabs.messages

    def resize(self, how: str) -> None:
        if how not in ("grow", "shrink", "auto"):
            raise InputError("Write resize grow, resize shrink or resize auto.")
        self._tabs.current.resize({"grow": 1, "shrink": -1}.get(how, 0))

    def times(self, which: str) -> str:
        if which not in ("", "local", "utc"):
            raise InputError(f"{quoted(which)} is not a choice. Write `times local` or `times utc`.")
        preferences = self._preferences
        preferences.local_times = which == "local" if which else not preferences.local_times
        preferences.save()
        zone = datetime.now().astimezone().strftime("%Z, UTC%z")
        return (
            f"The list shows local time ({zone}). Fields and filters stay in UTC."
            if preferences.local_times
            else "Times are in UTC."
        )

    async def column(self, name: str) -> str:
        if name:
            return self._toggle_column(None if name == "none" else tag_named(name, self._messages.list.dictionary))
        shown = self._preferences.columns
        own = {field.tag: field.value for field in self._own_fields}
        tags = dict.fromkeys([*shown, *own, *self._messages.list.dictionary.names])
        offered = [(Field(tag, own.get(tag, "")), "✔ shown" if tag in shown else "") for tag in tags]
        return await self._with_field(
            "Add or remove a column", lambda field: self._toggle_column(field.tag), offered, any_tag=True
        )

    def _toggle_column(self, tag: int | None) -> str:
        columns = self._preferences.columns
        if tag is None:
            columns.clear()
        elif tag in columns:
            columns.remove(tag)
        elif len(columns) >= MOST_COLUMNS:
            raise Failure(f"The limit is {MOST_COLUMNS} columns. `column none` removes them all.")
        else:
            columns.append(tag)
        self._preferences.save()
        return ""

    async def filter_on_value(self) -> str:
        return await self._with_field(
            "Show only the messages with", self._narrow, [(one, "") for one in self._own_fields]
        )

    def _narrow(self, field: Field) -> str:
        term, messages = f"{field.tag}={quote(field.value, always=not field.value.isalnum())}", self._messages
        if (text := narrowed(messages.filter_text, term)) != messages.filter_text:
            messages.set_filter(text)
        messages.activate(messages.list)
        return ""

    @property
    def _own_fields(self) -> list[Field]:
        """Of the selected message, its body first."""
        entry = self._messages.entry
        if not entry:
            return []
        fields = (one for one in dict.fromkeys(entry.message.fields[:_MOST_OFFERED]) if one.tag != NO_TAG)
        return sorted(fields, key=lambda one: one.tag in entry.dictionary.header or one.tag in entry.dictionary.trailer)

    async def _with_field(
        self, title: str, act: Callable[[Field], str], offered: list[tuple[Field, str]], *, any_tag: bool = False
    ) -> str:
        """The selected field, where Fields has the keys; otherwise one that is picked. Each may come with a note."""
        messages, dictionary = self._messages, self._messages.list.dictionary
        if (selected := messages.selected_field) and selected.tag != NO_TAG:
            return act(selected)
        if not offered:
            raise Failure("Select a message first.")
        options = []
        for field, note in offered:
            value = f"{shorten(printable(field.value[:200]), 40)}  {dictionary.meaning(*field)}"
            options.append(
                Option(
                    f"{field.tag}={field.value}", field_name(field.tag, dictionary), f"{field.tag:>5}  {note or value}"
                )
            )
        fields = {option.value: field for option, (field, _) in zip(options, offered, strict=True)}

        async def chosen(value: str) -> None:
            act(fields.get(value) or Field(tag_named(value, dictionary), ""))

        await self._open_dialog(Picker(title, options, chosen, typed_too=any_tag))
        return ""
