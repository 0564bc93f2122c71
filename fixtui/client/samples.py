"""A template's side, instrument, quantity and price are only samples. On production they are blank until given."""

from collections.abc import Iterable, Sequence

from msgspec.structs import replace

from fixtui.client.editing import Edit
from fixtui.dictionary import Dictionary, latest
from fixtui.errors import InputError
from fixtui.profiles.profile import Profile
from fixtui.venues.fieldnames import tag_named
from fixtui.venues.templates import Template, placeholder
from fixtui.wire import ADMIN_TYPES, Field, Message

_PRICE_TYPES = ("PRICE", "PRICEOFFSET")
_INSTRUMENT = frozenset({55, 48, 107, 200, 201, 202, 205, 541, 311, 309, 600, 602, 610, 611, 612})
_OTHER_TERMS = frozenset({54, 624, 623, 79})  # Side, LegSide, LegRatioQty and AllocAccount
_SECURITY_TYPE = 167


def is_term(tag: int, dictionary: Dictionary) -> bool:
    """Whether the field says what is traded, how much, or at what price."""
    return tag in _INSTRUMENT or tag in _OTHER_TERMS or _type_of(tag, dictionary) in (*_PRICE_TYPES, "QTY", "AMT")


def without_samples(template: Template, dictionary: Dictionary) -> Template:
    entries = []
    for entry in template.fields:
        name, equals, value = entry.partition("=")
        is_sample = equals and not placeholder(value) and is_term(tag_named(name, dictionary), dictionary)
        entries.append(f"{name}=" if is_sample else entry)
    return replace(template, fields=tuple(entries))


def without_other_prices(profile: Profile, before: Message, message: Message, edits: Sequence[Edit]) -> Message:
    """A price from the profile or from a template is for one instrument. `before` is the draft without the edits."""
    own, instrument = profile.own_fields, profile.venue.settings.instrument
    naming = [field for field in message.fields if field.tag in _INSTRUMENT or field.tag == _SECURITY_TYPE]
    has_changed = not set(naming) <= set(before.fields)
    symbol = own.get(instrument.contract_tag) or own.get(55)
    is_the_profiles = message[instrument.contract_tag] in (symbol, own.get(48))
    given = {Field(edit.tag, edit.value) for edit in edits}

    def is_anothers(field: Field) -> bool:
        if field in given or field.tag in _INSTRUMENT or _type_of(field.tag, profile.dictionary) not in _PRICE_TYPES:
            return False
        return has_changed or (own.get(field.tag) == field.value and not is_the_profiles)

    return Message(Field(field.tag, "") if is_anothers(field) else field for field in message.fields)


def refuse_blanks(profile: Profile, draft: Message, edits: Iterable[Edit] = ()) -> None:
    """An empty value that the user has typed is a test, and goes out."""
    if not profile.settings.production or draft.msg_type in ADMIN_TYPES:
        return
    typed = {edit.tag for edit in edits if edit.action != "drop" and not edit.value}
    names = [
        str(profile.dictionary.names.get(tag, tag)) for tag, value in draft.fields if not value and tag not in typed
    ]
    if names:
        raise InputError(
            "Not sent: fixtui never sends sample values, or another instrument's price, to production. "
            f"Give {' '.join(f'{name}=VALUE' for name in dict.fromkeys(names))}"
        )


def _type_of(tag: int, dictionary: Dictionary) -> str:
    """Old versions of FIX, and some venues, call a price a float or an int."""
    definition = latest().field(tag) or dictionary.field(tag)
    return definition.type if definition else ""
