"""The questions of one exam."""

from collections.abc import Callable
from itertools import cycle, islice
from random import Random

from fixtui.training.exam import faults, own_rules, stories, support, terms
from fixtui.training.exam.item import Item, Unfit
from fixtui.venues.venue import Venue, load_venue

Maker = Callable[[Venue, Random], Item]

_STANDARD: tuple[Maker, ...] = (
    terms.field_meaning, terms.value_meaning, terms.kind_of_reject, stories.order_state, stories.open_quantity,
    stories.gap,
)  # fmt: skip
_EASY_TO_HARD: tuple[Maker, ...] = (
    faults.read_a_message, *_STANDARD, own_rules.broken_rule, faults.field_at_fault, faults.repair,
    support.support_case,
)  # fmt: skip
# An exam takes its kinds from the start of this list, so that a short one is varied too.
_MIX: tuple[Maker, ...] = (
    faults.read_a_message, support.support_case, faults.field_at_fault, stories.order_state, terms.kind_of_reject,
    own_rules.broken_rule, stories.gap, faults.repair, terms.field_meaning, stories.open_quantity,
    terms.value_meaning, support.support_case, faults.read_a_message, terms.kind_of_reject, support.support_case,
)  # fmt: skip
_TRIES = 8


def make_paper(venue: Venue, seed: int, count: int) -> list[Item]:
    items: list[Item] = []
    plain = load_venue("fix")
    for number, maker in enumerate(sorted(islice(cycle(_MIX), count), key=_EASY_TO_HARD.index)):
        # What a venue cannot show, such as orders on a drop copy session, is asked in plain FIX.
        ways = [(maker, plain if maker in _STANDARD else venue), (maker, plain), (faults.field_at_fault, plain)]
        made = (_fresh_item(one, where, f"{seed} {number}", items) for one, where in ways)
        items.append(next(item for item in made if item))
    return items


def _fresh_item(maker: Maker, venue: Venue, seed: str, earlier: list[Item]) -> Item | None:
    """On a subject that has not been asked yet, if there is one."""
    repeat = None
    for attempt in range(_TRIES):
        try:
            item = maker(venue, Random(f"{seed} {attempt}"))
        except Unfit:
            continue
        if not any((one.kind, one.subject) == (item.kind, item.subject) for one in earlier):
            return item
        repeat = repeat or item
    return repeat
