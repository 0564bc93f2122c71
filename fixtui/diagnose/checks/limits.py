"""Checks against what the venue keeps: contracts, accounts, limits, rates and orders."""

from collections.abc import Iterator

from fixtui.diagnose.case import Case, Flaw, shown
from fixtui.dictionary.formats import FORMATS
from fixtui.venues.practice_settings import Account, Contract
from fixtui.venues.rules import Rule
from fixtui.wire import ADMIN_TYPES


def _contract(case: Case) -> Contract | None:
    return case.facts.limits.contract_in(case.message) if case.facts.limits else None


def _account(case: Case) -> Account | None:
    return case.facts.limits.accounts.get(case.message[1]) if case.facts.limits else None


def _about_account(case: Case, rule: Rule, **slots: str) -> Flaw:
    known = _contract(case)
    slots |= {"account": shown(case.message[1]), "product": known.product if known else shown(case.message[55])}
    return Flaw(rule.tags, case.message.index(rule.tags[0]) if rule.tags else None, slots)


def supported_type(case: Case, rule: Rule) -> Iterator[Flaw]:
    limits, msg_type = case.facts.limits, case.message.msg_type
    if limits and msg_type not in limits.supported and msg_type not in ADMIN_TYPES and msg_type != "j":
        yield Flaw((35,), case.message.index(35))


def busy(case: Case, rule: Rule) -> Iterator[Flaw]:
    if rule.check.name in case.facts.busy:
        yield Flaw(rule.tags)


def rate(case: Case, rule: Rule) -> Iterator[Flaw]:
    limits, counted = case.facts.limits, case.facts.recent.get(rule.check.name, 0)
    for name, per_second in limits.rates.items() if limits else ():
        if limits and name == rule.check.name and counted > per_second * limits.rate_window:
            yield Flaw((), None, {"tps": str(-(-counted // limits.rate_window)), "ref_id": shown(case.message[117])})


def contract(case: Case, rule: Rule) -> Iterator[Flaw]:
    limits, message = case.facts.limits, case.message
    if limits and (_contract(case) is None if limits.contracts else not any(message[tag] for tag in rule.tags)):
        yield Flaw(rule.tags, message.index(rule.tags[0]))


def clip_size(case: Case, rule: Rule) -> Iterator[Flaw]:
    limit, quantity = case.facts.limits.clip_size if case.facts.limits else None, case.message[38]
    if limit is not None and FORMATS["QTY"].fits(quantity) and float(quantity) > limit:
        yield Flaw((38,), case.message.index(38), {"limit": str(limit)})


def position(case: Case, rule: Rule) -> Iterator[Flaw]:
    known = _account(case)
    for setter, limit in known.limits.items() if known else ():
        if setter == rule.check.name and case.facts.increase:
            increase, before = case.facts.increase(case.message)
            if increase > 0 and before + increase > limit:
                excess = before + increase - limit
                yield _about_account(case, rule, increase=f"{increase:f}", limit=str(limit), excess=f"{excess:f}")


def account(case: Case, rule: Rule) -> Iterator[Flaw]:
    if case.facts.limits and case.facts.limits.accounts and _account(case) is None:
        yield _about_account(case, rule)


def suspended(case: Case, rule: Rule) -> Iterator[Flaw]:
    if (known := _account(case)) and known.suspended:
        yield _about_account(case, rule)


def product(case: Case, rule: Rule) -> Iterator[Flaw]:
    known, traded = _account(case), _contract(case)
    if known and known.products and traded and traded.product not in known.products:
        yield _about_account(case, rule)


def covered(case: Case, rule: Rule) -> Iterator[Flaw]:
    known, traded = _account(case), _contract(case)
    if known and traded and traded.covered and not known.covered:
        yield _about_account(case, rule)


def new_id(case: Case, rule: Rule) -> Iterator[Flaw]:
    if case.message[11] in case.facts.used_ids and case.message[97] != "Y":
        yield Flaw((11,), case.message.index(11))


def order_known(case: Case, rule: Rule) -> Iterator[Flaw]:
    if case.facts.order_state and case.facts.order_state(case.message) == "unknown":
        yield Flaw(rule.tags, case.message.index(rule.tags[0]))


def order_open(case: Case, rule: Rule) -> Iterator[Flaw]:
    if case.facts.order_state and case.facts.order_state(case.message) == "closed":
        yield Flaw(rule.tags, case.message.index(rule.tags[0]))
