"""`dictionary show`, `search` and `glossary`."""

import json
from collections.abc import Sequence
from typing import TYPE_CHECKING

import click

from fixtui.cli.dictionary import dictionary as group
from fixtui.cli.printing import say
from fixtui.cli.root import json_option, venue_option
from fixtui.errors import InputError, did_you_mean

if TYPE_CHECKING:
    from fixtui.dictionary import Dictionary
    from fixtui.dictionary.help.search import Hit

_DEFAULT_VERSION = "FIX.4.4"
_MOST_LISTED = 12
_venue_option = venue_option("The venue whose dictionary is used: a name or a folder. By default, standard FIX.")
_version_option = click.option(
    "--version",
    metavar="VERSION",
    help=f"The FIX version, such as FIX.4.2. By default, the venue's version, or {_DEFAULT_VERSION}.",
)


@group.command()
@click.argument("fields", metavar="FIELD...", nargs=-1, required=True)
@_venue_option
@_version_option
@json_option
def show(fields: tuple[str, ...], venue: str | None, version: str | None, as_json: bool) -> None:
    """Explain fields and their values.

    A FIELD is a tag or a name, such as 59 or TimeInForce. With a value, as in 59=3, only that value is listed.
    """
    dictionary = _dictionary(venue, version)
    hits = [_field(written, dictionary) for written in fields]
    if as_json:
        _print_json(hits)
        return
    for number, hit in enumerate(hits):
        if number:
            say()
        _print_field(hit, dictionary)


@group.command()
@click.argument("words", nargs=-1, required=True)
@_venue_option
@_version_option
@click.option("--all", "everything", is_flag=True, help=f"List more than the best {_MOST_LISTED}.")
@json_option
def search(words: tuple[str, ...], venue: str | None, version: str | None, everything: bool, as_json: bool) -> None:
    """Find fields by a trader's words, such as iceberg or post only."""
    from fixtui.dictionary.help import search as searching
    from fixtui.render import fields

    dictionary, text = _dictionary(venue, version), " ".join(words)
    hits = searching.search(text, dictionary)
    if as_json:
        _print_json(hits)
        return
    terms = searching.search_glossary(text, dictionary)
    for name in terms:
        _print_term(name, notes=False)
        say()
    listed = hits if everything else hits[:_MOST_LISTED]
    for hit in listed:
        origin = fields.origin(hit.dictionary, dictionary)
        say(hit.dictionary.label(hit.tag) + (f", {origin}" if origin else ""), "note")
        if summary := fields.summary(hit):
            say(summary, indent=2, wrap=True)
    if len(listed) < len(hits):
        say(f"\n{len(hits) - len(listed):,} more fields match less well. --all lists them.")
    if not hits and not terms:
        say(f"No field of {dictionary.title} matches. Try fewer words, or a tag.")


@group.command()
@click.argument("words", nargs=-1)
@click.option("--markdown", is_flag=True, help="Print the glossary as a page.")
def glossary(words: tuple[str, ...], markdown: bool) -> None:
    """Explain one term of FIX or of trading, or list all terms."""
    from fixtui.dictionary.help import texts
    from fixtui.dictionary.help.search import search_glossary
    from fixtui.render.fields import glossary_page

    if markdown:
        click.echo(glossary_page(), nl=False)
        return
    text = " ".join(words)
    names = search_glossary(text, _dictionary(None, None)) if words else list(texts.glossary())
    if not names:
        raise InputError(f'The glossary does not have "{text}".{did_you_mean(text, texts.glossary())}')
    for name in names:
        _print_term(name, notes=bool(words))


def _dictionary(venue: str | None, version: str | None) -> "Dictionary":
    from fixtui.dictionary import VERSIONS, standard
    from fixtui.dictionary.model import squash
    from fixtui.venues.venue import load_venue

    if version:
        known = {squash(one).removeprefix("fix"): one for one in VERSIONS}
        written, version = version, known.get(squash(version).removeprefix("fix"))
        if not version:
            raise InputError(f'"{written}" is not a version of FIX. Choose from: {", ".join(VERSIONS)}.')
    return load_venue(venue).dictionary(version) if venue else standard(version or _DEFAULT_VERSION)


def _field(written: str, dictionary: "Dictionary") -> "Hit":
    from dataclasses import replace

    from fixtui.dictionary.help.search import field_named
    from fixtui.dictionary.help.search import search as find
    from fixtui.render.fields import unknown_tag

    name, _, value = (part.strip() for part in written.partition("="))
    if hit := field_named(name, dictionary):
        field = hit.dictionary.field(hit.tag)
        named = field.code_for(value) if field and value not in field.enums else None
        return replace(hit, code=named or value)
    if name.isascii() and name.isdecimal():
        raise InputError(f"{unknown_tag(int(name[:12]), dictionary)} --venue chooses a venue's dictionary.")
    guesses = [one.dictionary.label(one.tag) for one in find(name, dictionary)[:3]]
    hint = f"Did you mean {' or '.join(guesses)}?" if guesses else "Give its tag, or use `fixtui dictionary search`."
    raise InputError(f'"{name}" is not a field of {dictionary.title}. {hint}')


def _print_json(hits: Sequence["Hit"]) -> None:
    from fixtui.render.fields import as_json

    click.echo(json.dumps([as_json(hit) for hit in hits], indent=2))


def _print_field(hit: "Hit", asked: "Dictionary") -> None:
    from fixtui.dictionary.help.describing import our_text
    from fixtui.render import fields

    tag, dictionary = hit.tag, hit.dictionary
    origin = fields.origin(dictionary, asked)
    say(dictionary.label(tag) + (f", {origin}" if origin else ""), "note")
    for line in (
        *(f"{whose}: {words}" for whose, words in fields.own_words(tag, dictionary)),
        our_text(tag, dictionary),
        fields.type_line(tag, dictionary),
        fields.where_used(tag, dictionary),
    ):
        if line:
            say(line, indent=2, wrap=True)
    values = list(fields.values_of(tag, dictionary))
    chosen = [value for value in values if value[0] in hit.code.split()]
    if values and hit.code and len(chosen) < len(set(hit.code.split())):
        say(f'{dictionary.title} does not list "{hit.code}". Its values are:', "warning", 2)
        chosen = []
    width = max((len(code) for code, _, _ in chosen or values), default=0)
    for code, name, text in chosen or values:
        say(f"{code:>{width}}  {name}{f'. {text}' if text else ''}", indent=4, wrap=True, hang=width + 2)


def _print_term(name: str, *, notes: bool) -> None:
    from fixtui.dictionary.help import texts
    from fixtui.render.fields import term_notes

    say(name, "note")
    for line in (texts.glossary()[name].text, *(term_notes(name) if notes else ())):
        say(line, indent=2, wrap=True)
