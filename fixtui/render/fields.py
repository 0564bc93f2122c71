"""Fields and glossary terms for people to read: in a terminal, as JSON and as the glossary's page."""

from collections.abc import Iterator
from typing import Any

from fixtui.dictionary import Dictionary
from fixtui.dictionary.common import COMMON_MESSAGES
from fixtui.dictionary.formats import FORMATS
from fixtui.dictionary.help.describing import codes_of, field_help, our_text, value_help
from fixtui.dictionary.help.search import Hit
from fixtui.dictionary.help.texts import glossary, newest_with, standard_name, target
from fixtui.dictionary.labels import type_label


def type_line(tag: int, dictionary: Dictionary) -> str:
    field = dictionary.field(tag)
    if not field:
        return ""
    form = FORMATS.get(field.type)
    return f"{type_label(field.type)}{f': {form.expected}' if form else ''}."


def where_used(tag: int, dictionary: Dictionary) -> str:
    if tag in dictionary.header or tag in dictionary.trailer:
        return f"Part of every message's {'header' if tag in dictionary.header else 'trailer'}."
    homes = [
        name
        for kind, name in dictionary.message_names.items()
        if kind in COMMON_MESSAGES and (tag in dictionary.body(kind) or dictionary.groups_around(kind, tag))
    ]
    return f"Used in messages such as: {', '.join(homes)}." if homes else ""


def values_of(tag: int, dictionary: Dictionary) -> Iterator[tuple[str, str, str]]:
    """Each code, with its name and its description."""
    names = codes_of(tag, dictionary)
    for code in sorted(names, key=lambda code: (len(code), code)):
        yield code, names[code], value_help(tag, code, dictionary)


def own_words(tag: int, dictionary: Dictionary) -> list[tuple[str, str]]:
    """All that the venue says of the field, each with where it says it."""
    general = dictionary.own_help(tag)
    messages: dict[str, list[str]] = {}
    for kind, name in dictionary.message_names.items():
        if (words := dictionary.own_help(tag, kind)) != general:
            messages.setdefault(words, []).append(name)
    particular = [(f"{dictionary.title}, in {', '.join(names)}", words) for words, names in messages.items()]
    return [(dictionary.title, general), *particular] if general else particular


def origin(home: Dictionary, asked: Dictionary) -> str:
    return "" if home is asked else f"from {home.title}; not in {asked.title}"


def summary(hit: Hit) -> str:
    """One line on why this was found: the value that fits, or else what the field is for."""
    if name := codes_of(hit.tag, hit.dictionary).get(hit.code) if hit.code else None:
        return f"{hit.tag}={hit.code} {name}. {value_help(hit.tag, hit.code, hit.dictionary)}".strip()
    return field_help(hit.tag, hit.dictionary)


def as_json(hit: Hit) -> dict[str, Any]:
    tag, dictionary = hit.tag, hit.dictionary
    field = dictionary.field(tag)
    paragraphs = [*(words for _, words in own_words(tag, dictionary)), our_text(tag, dictionary)]
    values = [{"value": code, "name": name, "description": text} for code, name, text in values_of(tag, dictionary)]
    return {
        "tag": tag,
        "name": dictionary.names[tag],
        "type": field.type if field else "",
        "description": "\n".join(filter(None, paragraphs)),
        "values": values,
        "matched_value": hit.code if hit.code in codes_of(tag, dictionary) else None,
        "dictionary": dictionary.title,
    }


def term_notes(name: str) -> list[str]:
    """What follows a term's text: its other names, and its fields in the standard."""
    term = glossary()[name]
    fields = [f"{standard_name(tag)} ({tag}{f'={code}' if code else ''})" for tag, code in map(target, term.see)]
    lists = {"Related words": term.also, "In standard FIX": fields}
    return [f"{label}: {', '.join(words)}." for label, words in lists.items() if words]


def unknown_tag(tag: int, dictionary: Dictionary) -> str:
    """What can be said of a tag that the dictionary lacks."""
    if version := newest_with(tag):
        return (
            f"{dictionary.title} does not have this tag, so the counterparty may use it in its own way. "
            f"In {version.title} it is {version.names[tag]}."
        )
    return f"Neither {dictionary.title} nor the standard has tag {tag}. Look for it in the counterparty's documents."


def glossary_page() -> str:
    meanings = {name: " ".join([term.text, *term_notes(name)]).replace("|", "\\|") for name, term in glossary().items()}
    rows = [f"| **{name}** | {meaning} |" for name, meaning in meanings.items()]
    lines = [
        "# Glossary",
        "",
        "The words of FIX and of trading. `fixtui dictionary search WORD` and the Dictionary tab find them too.",
        "Made by `fixtui dictionary glossary --markdown`.",
        "",
        "| Word | Meaning |",
        "|---|---|",
    ]
    return "\n".join([*lines, *rows]) + "\n"
