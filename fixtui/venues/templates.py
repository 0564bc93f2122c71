"""Templates: a message type and its fields, from the venue's folder or saved by the user."""

import re
from collections import Counter
from collections.abc import Container
from functools import cache
from pathlib import Path

from msgspec.structs import replace

from fixtui.dictionary import Dictionary
from fixtui.errors import InputError, did_you_mean
from fixtui.venues.fieldnames import tag_named, value_named
from fixtui.venues.home import config_folder, named_file, saved_names, store
from fixtui.venues.textfile import read_text
from fixtui.venues.tomlfile import FORMAT, Settings, TomlFile
from fixtui.venues.venue import Venue, load_venue
from fixtui.wire import AUTO, NO_TAG, Message, printable, to_wire

PLACEHOLDERS = (
    "auto", "id", "now", "credential", "heartbeat", "version", "order", "order.id", "order.venue_id", "order.open",
    "instrument", "quote",
)  # fmt: skip
_ALWAYS_AUTO = (8, 9, 35, 34, 49, 56, 52, 369, 10)


class Template(Settings, frozen=True):
    type: str = ""
    like: str = ""  # starts from that template; `fields` then change or add to it
    about: str = ""
    fields: tuple[str, ...] = ()
    literal: bool = False  # keeps fields that the dictionary does not allow, and adds no defaults or counts
    by_name_only: bool = False  # `send` with its message type does not take it
    since: str = ""  # the first FIX version that it fits


def placeholder(value: str) -> str | None:
    found = re.fullmatch(r"\{([\w.]+)\}", value)
    return found[1] if found else None


class _Omitted(Settings, frozen=True):
    omit: tuple[str, ...] = ()


def venue_templates(venue: Venue) -> dict[str, Template]:
    templates = _built_in_templates(venue.name) if venue.is_built_in else _read_templates(venue)
    takes_orders = venue.settings.takes_orders
    return {name: template for name, template in templates.items() if takes_orders or template.type in tuple("012345A")}


@cache
def _built_in_templates(name: str) -> dict[str, Template]:
    return _read_templates(load_venue(name))


def _read_templates(venue: Venue) -> dict[str, Template]:
    templates: dict[str, Template] = {}
    for file in venue.files("templates.toml"):
        for name in file.convert(_Omitted, {"omit": file.data.pop("omit", [])}).omit:
            templates.pop(name, None)
        for name, template in file.convert(dict[str, Template]).items():
            _check_placeholders(template, file, (name, "fields"))
            templates[name] = _derived(template, templates, file)
    return templates


def _derived(template: Template, known: dict[str, Template], file: TomlFile) -> Template:
    if not template.like:
        if not template.type:
            file.fail("fields", 'a template needs a type, such as type = "D", or like = "limit-order".')
        return template
    if template.like not in known:
        file.fail("like", f'"{template.like}" is not a template.{did_you_mean(template.like, known)}')
    base = known[template.like]
    fields = tuple((_by_turn(base.fields) | _by_turn(template.fields)).values())
    return Template(template.type or base.type, "", template.about or base.about, fields, template.literal)


def _by_turn(entries: tuple[str, ...]) -> dict[tuple[str, int], str]:
    """Keyed by name and turn, so that a group's second PartyID changes the second one."""
    turns, keyed = Counter[str](), {}
    for entry in entries:
        name = entry.partition("=")[0]
        turns[name] += 1
        keyed[name, turns[name]] = entry
    return keyed


def saved_template(name: str) -> Path | None:
    # By the listing, so that a file "d.toml" is not taken for MsgType D where names ignore case.
    return config_folder() / "templates" / f"{name}.toml" if name in saved_names("templates") else None


def read_template(path: Path, dictionary: Dictionary, known: dict[str, Template]) -> Template:
    file = TomlFile(path)
    template = file.convert(Template)
    for entry in template.fields:
        name = entry.partition("=")[0]
        try:
            if placeholder(name) != "instrument":
                tag_named(name, dictionary)
        except InputError as error:
            file.fail(name, str(error))
    _check_placeholders(template, file, ("fields",))
    fields = tuple(_firm(entry, dictionary) for entry in template.fields)
    return _derived(replace(template, fields=fields), known, file)


def _check_placeholders(template: Template, file: TomlFile, path: tuple[str, ...]) -> None:
    for entry in template.fields:
        value = entry.partition("=")[2]
        if (slot := placeholder(value)) and slot not in PLACEHOLDERS:
            file.fail(entry, f'"{value}" is not a placeholder.{did_you_mean(slot, PLACEHOLDERS)}', path)


def is_quoted(entry: str) -> bool:
    """Such a value always goes out: no profile's [fields] replace it, and no dictionary leaves it out."""
    value = entry.partition("=")[2]
    return len(value) > 1 and value[0] == value[-1] == '"'


def _firm(entry: str, dictionary: Dictionary) -> str:
    """In quotes, because a value that the user has written is no sample."""
    name, equals, value = entry.partition("=")
    if not equals or placeholder(value) or is_quoted(entry):
        return entry
    code = value_named(tag_named(name, dictionary), value, dictionary)
    return f'{name}="{value if code == to_wire(value) else code}"'


class NameInUse(InputError):
    pass


def save_template(
    name: str, draft: Message, dictionary: Dictionary, about: str, *, built_in: Container[str], overwrite: bool
) -> Path:
    """Saves a draft, whose AUTO fields go on filling themselves. It would hide a `built_in` template of that name."""
    import tomlkit

    entries = tomlkit.array().multiline(True)
    for tag, value in draft.fields:
        if tag == NO_TAG or (tag in _ALWAYS_AUTO and value == AUTO) or tag == 35:
            continue
        definition = dictionary.field(tag)
        text = "{auto}" if value == AUTO else printable(value)
        # Quotes keep a value from being read as an enum's name or as a placeholder.
        needs_quotes = (definition and not definition.allows(value)) or placeholder(text) or text.startswith('"')
        quoted = f'"{text}"' if needs_quotes and value != AUTO else text
        entries.append(f"{definition.name if definition else tag}={quoted}")
    path = named_file("templates", name)
    document = {"format": FORMAT, "about": about, "type": draft.msg_type, "literal": True, "fields": entries}
    text = tomlkit.dumps(document)
    if not overwrite and (read_text(path) != text if path.exists() else name in built_in):
        raise NameInUse(f'A template "{name}" exists. Add "overwrite" to replace it, or choose another name.')
    store(path, text)
    return path
