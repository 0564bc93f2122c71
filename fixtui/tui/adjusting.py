"""The actions that change how the messages are shown, and that make a filter of a field."""

from collections.abc import Callable
from datetime import datetime

from fixtui.commands.words import quote
from fixtui.errors import Failure, InputError, quoted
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
            raise InputError("Say how: resize grow, resize shrink or resize auto.")
        self._tabs.current.resize({"grow": 1, "shrink": -1}.get(how, 0))

    def times(self, which: str) -> str:
        if which not in ("", "local", "utc"):
            raise InputError(f"Times are local or utc, not {quoted(which)}.")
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
        columns = [Field(tag, "") for tag in self._preferences.columns]
        return await self._with_field("Add or remove a column", lambda field: self._toggle_column(field.tag), columns)

    def _toggle_column(self, tag: int | None) -> str:
        columns = self._preferences.columns
        if tag is None:
            columns.clear()
        elif tag in columns:
            columns.remove(tag)
        elif len(columns) >= MOST_COLUMNS:
            raise Failure(f"There may be {MOST_COLUMNS} columns. `column none` takes them all away.")
        else:
            columns.append(tag)
        self._preferences.save()
        return ""

    async def filter_on_value(self) -> str:
        return await self._with_field("Show only the messages with", self._narrow, [])

    def _narrow(self, field: Field) -> str:
        term, messages = f"{field.tag}={quote(field.value, always=not field.value.isalnum())}", self._messages
        if term not in messages.filter_text.split():
            messages.set_filter(f"{messages.filter_text} {term}".strip())
        messages.activate(messages.list)
        return ""

    async def _with_field(self, title: str, act: Callable[[Field], str], first: list[Field]) -> str:
        """The selected field, where Fields has the keys; otherwise one that is picked from the selected message."""
        messages, dictionary = self._messages, self._messages.list.dictionary
        if (field := messages.selected_field) and field.tag != NO_TAG:
            return act(field)
        own = messages.entry.message.fields[:_MOST_OFFERED] if messages.entry else ()
        shown = {field.tag for field in first}
        rest = (one for one in dict.fromkeys(own) if one.tag != NO_TAG and one.tag not in shown)
        fields = [*first, *sorted(rest, key=lambda one: one.tag in dictionary.header or one.tag in dictionary.trailer)]
        if not fields:
            raise Failure("Select a message first.")

        def option(at: int, field: Field) -> Option:
            value = f"{shorten(printable(field.value[:200]), 40)}  {dictionary.meaning(*field)}"
            return Option(
                str(at), field_name(field.tag, dictionary), f"{field.tag:>5}  {'✔ shown' if at < len(first) else value}"
            )

        async def chosen(at: str) -> None:
            act(fields[int(at)])

        await self._open_dialog(Picker(title, [option(*pair) for pair in enumerate(fields)], chosen))
        return ""
