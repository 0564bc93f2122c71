"""From a template to a draft: a whole message whose AUTO fields fill themselves when it is sent."""

import re
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from pathlib import Path

from fixtui.client.editing import Edit, apply_edits
from fixtui.client.groups import arranged
from fixtui.client.samples import is_term, without_samples
from fixtui.dictionary import Layout, latest
from fixtui.dictionary.formats import FORMATS
from fixtui.dictionary.library import APPL_VER_IDS
from fixtui.errors import InputError, did_you_mean, quoted
from fixtui.orders import Order
from fixtui.profiles.profile import Profile
from fixtui.venues.fieldnames import tag_named, value_named
from fixtui.venues.home import saved_names
from fixtui.venues.templates import Template, is_quoted, placeholder, read_template, saved_template, venue_templates
from fixtui.wire import ADMIN_TYPES, AUTO, Field, Message, format_timestamp, plain_number, to_wire

_DEFINE_THE_TEMPLATE = (34, 40, 141)  # a profile's [fields] never replace these
_SAMPLE_DATE_TYPES = {"LOCALMKTDATE": 8, "UTCDATE": 8, "UTCDATEONLY": 8, "DATE": 8, "MONTHYEAR": 6}
_FILL_THEMSELVES = ("STRING", "UTCTIMESTAMP", "TIME")
_FIRST_PRIVATE_TAG = 5000


def header_fields(profile: Profile) -> tuple[Field, ...]:
    """What goes in every header besides 8, 9, 35, 34, 49, 52 and 56."""
    dictionary, header = profile.dictionary, {}
    for entry in () if profile.is_acceptor else profile.venue.settings.header:  # those are the client's
        name, equals, value = entry.partition("=")
        tag = tag_named(name, dictionary)
        header[tag] = AUTO if placeholder(value) else to_wire(value) if equals else profile.defaults.get(tag, "")
    header |= {
        tag: value for tag, value in profile.own_fields.items() if tag in dictionary.header and tag not in (8, 9, 35)
    }
    if profile.settings.last_processed:
        header[369] = AUTO
    return tuple(Field(tag, value) for tag, value in header.items() if value)


class Drafter:
    def __init__(
        self,
        profile: Profile,
        carried: Iterable[int],
        envelope: Callable[[str], Message],
        now: Callable[[], float],
    ) -> None:
        """`carried` are the tags whose values the profile's credentials give."""
        self._profile, self._envelope, self._now = profile, envelope, now
        self.dictionary = profile.dictionary
        self._is_production = profile.settings.production
        self.promised: dict[str, Template] = {}  # stand-ins for those that a script will have saved by then
        self.carried = frozenset(carried)
        self.logon = Message(())  # the last that was accepted, whose options the starting values may follow

    def for_profile(self, profile: Profile) -> "Drafter":
        """For the same session."""
        drafter = Drafter(profile, self.carried, self._envelope, self._now)
        drafter.promised, drafter.logon = self.promised, self.logon
        return drafter

    @cached_property
    def built_in(self) -> dict[str, Template]:
        known = self.dictionary.message_names
        return {
            name: without_samples(template, self.dictionary) if self._is_production else template
            for name, template in venue_templates(self._profile.venue).items()
            if template.type in known and self.dictionary.version >= template.since
        }

    def names(self) -> dict[str, str]:
        """Each template's name, with what it is for."""
        return {name: template.about for name, template in self.built_in.items()} | dict.fromkeys(
            saved_names("templates"), "Saved by you"
        )

    def template(self, name: str) -> Template:
        """By name, by file, or by message type: the venue's first for that type, or else one from the dictionary."""
        if path := saved_template(name) or (Path(name) if name.endswith(".toml") else None):
            return read_template(path, self.dictionary, self.built_in)
        if known := self.built_in.get(name) or self.promised.get(name):
            return known
        msg_type = self.dictionary.msg_type_of(name) or latest().msg_type_of(name)
        if not msg_type and not re.fullmatch(r"[A-Z0-9*]{1,3}|U\w{1,6}", name):
            if (venue := self._profile.venue).parent and name in venue_templates(venue.lineage[0]):
                raise InputError(f"{venue.settings.title} has no {quoted(name)}. `templates` lists what it has.")
            hint = did_you_mean(name, [*self.names(), *self.dictionary.message_names.values()])
            raise InputError(f"{quoted(name)} is not a template or a message type.{hint}")
        typed = (
            template
            for template in self.built_in.values()
            if template.type == (msg_type or name) and not template.by_name_only
        )
        return next(typed, None) or self._from_dictionary(msg_type or name)

    def _from_dictionary(self, msg_type: str) -> Template:
        entries = list(self._sample(self.dictionary.body(msg_type)))
        if self._is_production and msg_type not in ADMIN_TYPES:  # every value that is written out here is made up
            entries = [re.sub(r"=[^{].*", "=", entry) for entry in entries]
        return Template(msg_type, fields=tuple(entries))

    def build(self, template: Template, symbol: str = "", order: Order | None = None) -> Message:
        dictionary = self.dictionary
        msg_type = dictionary.msg_type_of(template.type) or to_wire(template.type)
        draft, layout = self._envelope(msg_type), dictionary.body(msg_type)
        fields = [
            field
            for entry in template.fields
            for field in self._fields(entry, template, symbol, order)
            if template.literal or is_quoted(entry) or self._belongs(field.tag, msg_type)
        ]
        if not template.literal:
            extras = self._extras(msg_type, layout, {field.tag for field in fields})
            fields += [field for field in extras if not self._is_orders_own(field.tag, msg_type, order)]
        tags = {field.tag for field in fields}
        body = [f for f in fields if f.value != AUTO or dictionary.data_tags.get(f.tag, f.tag) in tags]
        for field in body:
            if field.tag in dictionary.header:
                draft = dictionary.put(draft, *field)
        draft = draft.spliced(len(draft.fields) - 1, 0, *(f for f in body if f.tag not in dictionary.header))
        if template.literal:
            return draft
        draft = arranged(draft, dictionary)
        return apply_edits(draft, self._logon_edits(draft), dictionary) if msg_type == "A" else draft

    def _logon_edits(self, logon: Message) -> list[Edit]:
        """What the profile adds to every Logon."""
        profile, settings, values = self._profile, self._profile.settings, {}
        flags_restarts = settings.reset_on_logout if settings.reset_flag is None else settings.reset_flag
        if profile.has_reset_flag and (settings.reset_on_logon or (flags_restarts and 141 not in logon)):
            values[141] = "Y" if settings.reset_on_logon else AUTO
        if settings.next_expected:
            values[789] = AUTO
        lengths = {data: length for length, data in self.dictionary.data_tags.items()}
        for tag, value in profile.logon_fields.items():
            if tag in lengths:
                values.setdefault(lengths[tag], AUTO)
            values[tag] = AUTO if tag in self.carried else value
        return [Edit("set", tag, value) for tag, value in values.items()]

    def _belongs(self, tag: int, msg_type: str) -> bool:
        dictionary = self.dictionary
        in_layout = (
            tag in dictionary.header or tag in dictionary.body(msg_type) or dictionary.groups_around(msg_type, tag)
        )
        is_private = tag >= _FIRST_PRIVATE_TAG and not (dictionary.field(tag) or latest().field(tag))
        return bool(in_layout) or is_private or tag in self.carried  # many FIX 4.2 venues take 553 and 554 all the same

    def _is_orders_own(self, tag: int, msg_type: str, order: Order | None) -> bool:
        """Whether the order alone decides on this field, so that no default takes its place or is added to it."""
        if not order or tag in self.dictionary.header:
            return False
        member = self.dictionary.body(msg_type).get(tag)
        if tag in order.terms or is_term(tag, self.dictionary):
            return True
        is_replace = self._profile.venue.message_types[msg_type].order in ("replace", "cancel-and-new")
        is_known_in_full = bool(order.placed_by)
        if not (is_replace and is_known_in_full) or (member and member.required):
            return False
        return member is None or tag in self.dictionary.body("D")

    def _extras(self, msg_type: str, layout: Layout, present: set[int]) -> list[Field]:
        """The profile's other [fields], where this message has room for them."""
        profile, is_admin = self._profile, msg_type in ADMIN_TYPES
        return [
            Field(tag, value)
            for tag, value in profile.own_fields.items()
            if tag not in present
            and tag not in self.dictionary.header
            and (msg_type == "A" or not is_admin)
            and (tag not in profile.venue_fields or (tag in layout and layout[tag].required))
            and (tag in layout or (not is_admin and not self.dictionary.field(tag)))
        ]

    def _fields(self, entry: str, template: Template, symbol: str, order: Order | None) -> list[Field]:
        name, equals, written = entry.partition("=")
        if placeholder(name) == "instrument":
            return self._instrument(symbol, order)
        tag, profile = tag_named(name, self.dictionary), self._profile
        terms = order.terms if order else {}
        value: str | None
        match placeholder(written) if equals else "default":
            case "default":
                value = terms.get(tag) if self._is_orders_own(tag, template.type, order) else self.default(tag)
            case "order":
                value = terms.get(tag) if order else self.default(tag) if tag not in (37, 99) else None
            case "order.id":
                value = terms.get(11, "NONE")
            case "order.venue_id":
                value = terms.get(37)
            case "order.open":
                value = terms.get(tag)
                if value and order and order.is_open:  # an order for cash has no quantity
                    value = plain_number(order.open_quantity)
            case "credential":
                value = AUTO if tag in self.carried else profile.own_fields.get(tag)
            case "heartbeat":
                value = str(profile.settings.heartbeat)
            case "version":
                value = APPL_VER_IDS.get(profile.version.rpartition("/")[2])
            case None if is_quoted(entry):
                value = to_wire(written[1:-1])
            case None:
                value = value_named(tag, written, self.dictionary)
                if not template.literal and tag not in _DEFINE_THE_TEMPLATE:
                    value = terms.get(tag, profile.own_fields.get(tag, value))
            case _:
                value = AUTO
        return [] if value is None else [Field(tag, value)]

    def default(self, tag: int) -> str | None:
        """The profile's value, or else the venue's. On production, a sample term is blank."""
        value, definition = self._profile.defaults.get(tag), self.dictionary.field(tag)
        if self._is_production and value and tag not in self._profile.own_fields and is_term(tag, self.dictionary):
            return ""
        if tag not in self._profile.own_fields and (follower := self._profile.venue.settings.follows.get(tag)):
            value = follower.values.get(self.logon[follower.tag], value)
        if value and definition and tag not in self._profile.own_fields and not definition.allows(value):
            return next(iter(definition.enums))
        return value

    def _instrument(self, symbol: str, order: Order | None) -> list[Field]:
        profile, instrument = self._profile, self._profile.venue.settings.instrument
        if order:
            return [Field(tag, order.terms[tag]) for tag in instrument.fields if tag in order.terms]
        # The profile's product stands for the profile's contract.
        name = self.symbol if symbol in ("", profile.own_fields.get(55)) else symbol
        fields = instrument.named(name)
        if name == self.symbol:
            fields |= {
                tag: profile.own_fields[tag]
                for tag in fields
                if tag in profile.own_fields and profile.own_fields[tag] != name
            }
        return [Field(*pair) for pair in fields.items()]

    @property
    def symbol(self) -> str:
        profile = self._profile
        return profile.own_fields.get(profile.venue.settings.instrument.contract_tag, self.default(55) or "")

    def _sample(self, layout: Layout, in_group: bool = False) -> Iterator[str]:
        """Template entries for the fields that the dictionary requires, with values to start from."""
        for place, member in enumerate(layout.values()):
            definition = self.dictionary.field(member.tag)
            if not definition or not (member.required or member.tag == 55 or (in_group and place == 0)):
                continue
            if member.group:
                yield from (f"{member.tag}={{auto}}", *self._sample(member.group, in_group=True))
            elif member.tag == 55:
                yield "{instrument}"
            elif member.tag in self._profile.defaults:
                yield str(member.tag)
            elif definition.enums:
                yield f'{member.tag}="{min(definition.enums, key=lambda code: (len(code), code))}"'
            elif definition.type in _SAMPLE_DATE_TYPES:
                yield f"{member.tag}={format_timestamp(self._now())[: _SAMPLE_DATE_TYPES[definition.type]]}"
            elif definition.type in _FILL_THEMSELVES or member.tag in self.dictionary.data_tags:
                yield f"{member.tag}={{auto}}"
            else:
                form = FORMATS.get(definition.type)
                value = next((value for value in ("1", "N", "00:00:00") if not form or form.fits(value)), "1")
                yield f"{member.tag}={'USD' if definition.type == 'CURRENCY' else value}"
