"""A client and the practice venue, with no socket and a made-up clock, so that a seed always gives the same log."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, datetime
from decimal import Decimal
from random import Random
from typing import NamedTuple
from uuid import UUID

from fixtui.client.configuring import session_config
from fixtui.client.drafts import Drafter
from fixtui.client.editing import Edit, apply_edits
from fixtui.client.fitting import fitted
from fixtui.client.secrets import Secrets
from fixtui.diagnose.validate.examine import Fault
from fixtui.orders import Order, amount
from fixtui.practice import Exchange
from fixtui.profiles.credentials import fetch_credentials
from fixtui.profiles.profile import practice_profile
from fixtui.session import Sent, Session
from fixtui.training.exam.item import Logged, Unfit
from fixtui.training.reasons import without, without_reasons
from fixtui.venues.filling import fill_draft
from fixtui.venues.rules import Rule
from fixtui.venues.venue import Venue
from fixtui.wire import Framer, Message, Moment, decode

_FIRST_MONDAY = datetime(2026, 3, 2, 9, tzinfo=UTC).timestamp()
_DAY, _HOUR = 86_400, 3600
_SHARES = {"IBM": "151.25", "MSFT": "412.5", "SAP": "186.4", "ORCL": "139.75", "KO": "62.15"}


class Placed(NamedTuple):
    message: Message
    order: Order


def is_stated(rule: Rule) -> bool:
    """Whether a document states it. An imported rule quotes its document; only the venue's answer is inferred."""
    if rule.doubt:
        return False
    return bool(rule.words and rule.source) or not (rule.inferred or rule.evidence or rule.practice_only)


class Scene:
    """It starts logged on. Where the venue does not do what the question needs, it raises `Unfit`."""

    def __init__(self, venue: Venue, dice: Random) -> None:
        self.venue, self._dice, self.log = venue, dice, list[Logged]()
        settings = venue.practice()
        profile = practice_profile(venue, settings.profile, 1)
        self._credentials = fetch_credentials(profile, lambda _: None)
        profile = fitted(profile, self._credentials, is_embedded=True)
        self.dictionary, self._secrets = profile.dictionary, Secrets(profile, self._credentials)
        self._time = _FIRST_MONDAY + (7 * dice.randrange(20) + dice.randrange(5)) * _DAY + dice.randrange(6 * _HOUR)
        self._last_id = dice.randrange(100, 800)
        self._share = None if venue.parent else dice.choice(sorted(_SHARES.items()))

        self.session = Session(replace(session_config(profile), finish=self._finish))
        self._drafter = Drafter(profile, self._secrets.by_tag, self.session.draft, lambda: self._time)
        self.templates = self._drafter.built_in  # never the user's own, which differ from one machine to the next
        self._faults: list[Fault] = []
        exchange = Exchange(venue, settings, dice.randrange(1000, 9000))
        exchange.on_fault = self._faults.append
        self._link = exchange.connect(self._now)
        self.session.connected(self._now)
        self._drafter.logon = self.accepted(self.draft("logon"))
        if not self.session.logged_on:
            raise Unfit

    @property
    def _now(self) -> Moment:
        return Moment(self._time, self._time - _FIRST_MONDAY)

    def draft(self, template: str, edits: Sequence[Edit] = (), order: Order | None = None) -> Message:
        if template not in self.templates:
            raise Unfit
        symbol = self._share[0] if self._share else ""
        return self.edited(self._drafter.build(self.templates[template], symbol, order), edits)

    def edited(self, draft: Message, edits: Sequence[Edit]) -> Message:
        return apply_edits(draft, edits, self.dictionary)

    def order(self, side: str = "", template: str = "limit-order") -> Message:
        """A draft with a side and a quantity of its own."""
        draft = self.draft(template)
        quantity = amount(draft[38])
        if not (self.venue.settings.takes_orders and quantity and draft[54]):
            raise Unfit
        if template == "limit-order" and not (draft[40] == "2" and amount(draft[44])):
            raise Unfit
        draft = draft.replaced(54, side or self._dice.choice("12"))
        draft = draft.replaced(38, f"{quantity * self._dice.randrange(2, 10):f}")
        if self._share:
            draft = draft.replaced(44, f"{Decimal(self._share[1]) + Decimal('0.05') * self._dice.randrange(20):f}")
        return draft

    def accepted(self, draft: Message) -> Message:
        sent, fault, answers = self._send(draft)
        if fault or any(map(self.venue.message_types.is_refusal, answers)):
            raise Unfit
        return sent

    def placed(self, draft: Message, status: str) -> Placed:
        """An order, which must then have this OrdStatus."""
        sent = self.accepted(draft)
        report = self.expect_status(status)
        return Placed(sent, Order({**dict(sent.fields), 37: report[37]}))

    def expect_status(self, status: str) -> Message:
        if (report := self.log[-1].message)[39] != status:
            raise Unfit
        return report

    def refused(self, draft: Message) -> Fault:
        """The log then ends with the refusal."""
        request = len(self.log)
        _, fault, answers = self._send(draft)
        if not (fault and answers and is_stated(fault.rule)):
            raise Unfit
        del self.log[request + 2 :]
        return fault

    def _send(self, draft: Message) -> tuple[Message, Fault | None, list[Message]]:
        self._time += self._dice.randrange(1000, 9000) / 1000
        first, framer = len(self.log), Framer()
        self._faults.clear()
        sent = self.session.send(draft, self._now)
        while outgoing := [one.message for one in self.session.drain() if isinstance(one, Sent)]:
            for message in outgoing:
                self._note(message, outbound=True)
                self._time += self._dice.randrange(1, 9) / 1000
                self._link.feed(message.encode(), self._now)
            for frame in framer.feed(self._link.drain()):
                answer = decode(frame.raw, self.dictionary.data_tags)
                self._note(answer, outbound=False)
                self.session.receive(answer, self._now)
        answers = [one.message for one in self.log[first:] if not one.outbound]
        return sent, next(iter(self._faults), None), answers

    def _note(self, message: Message, *, outbound: bool) -> None:
        """Secrets and signatures are left out: they teach nothing here, and some signatures are random."""
        signing = self.venue.settings.signing
        hidden = {tag for tag in message.tags if self._secrets.masker.is_secret(tag)}
        hidden |= set(signing.fresh_tags) if signing and message.msg_type == "A" else set()
        hidden |= {length for length, data in self.dictionary.data_tags.items() if data in hidden}
        shown = without(message, *hidden)
        self.log.append(Logged(self._time, outbound, shown if outbound else without_reasons(shown, self.venue)))

    def _finish(self, draft: Message, now: float) -> Message:
        def value_for(tag: int) -> str:
            return self._secrets.by_tag.get(tag) or self.new_id()

        return fill_draft(draft, now, self.venue, self.dictionary, self._credentials, value_for)

    def new_id(self) -> str:
        self._last_id += 1
        return self._id(self._last_id)

    def unknown_id(self) -> str:
        return self._id(self._last_id + self._dice.randrange(20, 90))

    def _id(self, number: int) -> str:
        style = self.venue.settings.ids
        if style in ("uuid", "time-uuid"):
            return str(UUID(int=self._dice.getrandbits(128), version=4))
        if style == "number":
            return str(int(self._time) * 1000 + number)
        return f"ORD{number:09}" if style == "long" else f"ORD{number}"
