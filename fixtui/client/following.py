"""Keeps a template's other fields in step with the user's edits, so that no sample speaks against them."""

import re
from collections.abc import Mapping

from fixtui.client.client import Client
from fixtui.client.editing import Edit, apply_edits, with_lengths
from fixtui.client.fitting import are_for_practice
from fixtui.client.order_types import type_edits
from fixtui.client.samples import without_other_prices
from fixtui.errors import InputError
from fixtui.profiles.profile import Profile
from fixtui.wire import AUTO, Field, Message, printable

_SYMBOL, _SECURITY_ID, _SECURITY_DESC = 55, 48, 107
_ORDER_QTY, _CASH_ORDER_QTY = 38, 152
_CONTRACT_CODE = re.compile(r"\w+[FGHJKMNQUVXZ]\d\d?").fullmatch  # such as CLZ6
NO_SYMBOL = "[N/A]"  # the standard's word, where SecurityID alone names the instrument


def edited(client: Client, draft: Message, edits: list[Edit], *, is_named: bool = False) -> Message:
    """For a template's draft that is not about an order. `is_named` if it was built for the user's symbol."""
    message = _following(client, draft, [*_unused_quantity(client, draft, edits), *edits], is_named=is_named)
    if client.profile.settings.production:
        return without_other_prices(client.profile, draft, message, edits)
    return message


def _unused_quantity(client: Client, draft: Message, edits: list[Edit]) -> list[Edit]:
    """An order for an amount of money does not take the template's quantity as well."""
    actions, member = {edit.tag: edit.action for edit in edits}, client.dictionary.body(draft.msg_type).get(_ORDER_QTY)
    is_optional = member is not None and not member.required
    is_unused = is_optional and actions.get(_CASH_ORDER_QTY) == "set" and _ORDER_QTY not in actions
    return [Edit("drop", _ORDER_QTY)] if is_unused and _CASH_ORDER_QTY not in draft else []


def _following(client: Client, draft: Message, edits: list[Edit], *, is_named: bool) -> Message:
    profile, touched = client.profile, {edit.tag for edit in edits}
    given = {edit.tag: edit.value for edit in edits if edit.action == "set" and edit.value not in ("", AUTO)}
    contract = profile.venue.settings.instrument.contract_tag
    naming = [edit.tag for edit in edits if edit.tag in (contract, _SYMBOL, _SECURITY_ID) and edit.action != "drop"]
    if contract not in draft or len(naming) != len(set(naming)):  # several instruments go out as they were typed
        return amended(client, draft, edits)
    following = _instrument(profile, draft, given, touched | {contract} if is_named else touched)
    edits = [edit for edit in edits if edit.tag not in following] + [Edit("set", *one) for one in following.items()]
    if contract in given and draft.tags.count(contract) > 1:  # as in a list of orders: all are for that instrument
        sample = Field(contract, client.drafter.symbol)
        draft = Message(Field(contract, given[contract]) if one == sample else one for one in draft.fields)
    message = amended(client, draft, edits)
    if is_named or contract in given or contract in following:
        _check_profiles_id(profile, message, touched)
    elif contract not in touched:
        message = _beside_an_id(client, message)
    _check_samples(client, message, touched)
    return message


def amended(client: Client, draft: Message, edits: list[Edit]) -> Message:
    """With the OrdType for new prices, the lengths of typed data, and the instructions that the venue always wants."""
    edits = [*edits, *type_edits(client, draft, edits)]
    for tag, word in client.venue.settings.always.items():
        edits = [
            edit._replace(value=f"{edit.value} {word}")
            if edit[:2] == ("set", tag) and word in draft[tag].split() and word not in edit.value.split() and edit.value
            else edit
            for edit in edits
        ]
    return apply_edits(draft, with_lengths(draft, edits, client.dictionary), client.dictionary)


def _instrument(profile: Profile, draft: Message, given: Mapping[int, str], touched: set[int]) -> dict[int, str]:
    """Where a venue names both a contract and its product, the one follows the other."""
    instrument = profile.venue.settings.instrument
    contract = instrument.contract_tag
    if given.get(contract, draft[contract]) != draft[contract]:
        named = instrument.named(given[contract])
        return {tag: value for tag, value in named.items() if tag not in touched and tag in draft}
    described = given.get(_SECURITY_DESC, "") if instrument.root and contract not in touched else ""
    if _CONTRACT_CODE(described) and not draft[contract].endswith(described):
        raise InputError(
            f"Not sent: {profile.dictionary.label(contract)} names the contract here, and would still be "
            f"{printable(draft[contract])}. Give yours: {profile.dictionary.names[contract]}=VALUE"
        )
    for tag in instrument.fields if contract not in touched else ():
        if given.get(tag, draft[tag]) != draft[tag]:
            named, row = instrument.named(given[tag]), profile.venue.message_types[draft.msg_type]
            is_contract = named[tag] != given[tag]  # as a profile's Symbol may be
            if is_contract or not (row.trades or row.order):
                return named
            name, kept = profile.dictionary.names[contract], printable(draft[contract])
            raise InputError(
                f"Not sent: {profile.dictionary.label(contract)} would still be {kept}, which is not a contract of "
                f"{printable(given[tag])}. Give yours: {name}=VALUE"
            )
    return {}


def _check_profiles_id(profile: Profile, message: Message, touched: set[int]) -> None:
    """The profile's SecurityID belongs to the profile's symbol."""
    own, contract = profile.own_fields, profile.venue.settings.instrument.contract_tag
    symbol = own.get(contract) or own.get(_SYMBOL)
    if contract == _SECURITY_ID or _SECURITY_ID in touched or _SECURITY_ID not in message:
        return
    if symbol and message[_SECURITY_ID] == own.get(_SECURITY_ID) and message[contract] != symbol:
        raise InputError(
            f"Not sent: the profile's SecurityID (48) belongs to {printable(symbol)}, and this message is for "
            f"{printable(message[contract])}. Add SecurityID=VALUE, or -SecurityID to leave it out."
        )


def _beside_an_id(client: Client, message: Message) -> Message:
    """The user has given a SecurityID, and no symbol."""
    own, contract = client.profile.own_fields, client.venue.settings.instrument.contract_tag
    dictionary, kind = client.dictionary, message.msg_type
    has_room = _SECURITY_ID in dictionary.body(kind) or dictionary.groups_around(kind, _SECURITY_ID)
    if contract == _SECURITY_ID or not message[_SECURITY_ID] or not has_room:
        return message
    has_symbol = contract in own or _SYMBOL in own
    if has_symbol and own.get(_SECURITY_ID, message[_SECURITY_ID]) == message[_SECURITY_ID]:
        return message
    if contract == _SYMBOL and not has_symbol and message[_SYMBOL] == client.drafter.symbol:
        return message.replaced(_SYMBOL, NO_SYMBOL)
    name = client.dictionary.names[contract]
    raise InputError(
        f"Not sent: {client.dictionary.label(contract)} would still be {printable(message[contract])}, beside your "
        f"SecurityID. Add {name}=VALUE"
    )


def _check_samples(client: Client, message: Message, touched: set[int]) -> None:
    profile = client.profile
    instrument, samples = profile.venue.settings.instrument, profile.venue_fields
    product = instrument.named(samples.get(_SYMBOL, "")).get(_SYMBOL)
    for tag in instrument.describing:
        if tag in message and tag not in touched | profile.own_fields.keys() and message[_SYMBOL] not in ("", product):
            if client.server or are_for_practice(client.secrets.credentials, profile):
                return  # the practice venue trades anything, on any exchange
            raise InputError(
                f"Not sent: {profile.dictionary.label(tag)} would be {printable(message[tag])}, which is the sample "
                f"value for {product}. Add {profile.dictionary.names[tag]}=VALUE, or put it {profile.terms.fields}."
            )
