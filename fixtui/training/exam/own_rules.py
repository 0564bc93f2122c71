"""A question on a venue's own rules. It quotes them, so the learner needs no document beside the screen."""

from random import Random

from fixtui.client.editing import Edit
from fixtui.dictionary import Dictionary, latest
from fixtui.training.exam.item import CHOICES, Item, Unfit, with_choices
from fixtui.training.exam.scene import Scene, is_stated
from fixtui.venues.rules import Rule
from fixtui.venues.venue import Venue
from fixtui.wire import Message

_NOT_ASKED = (8, 9, 10, 34, 35, 49)  # without these, the message is not part of the session
_LONGEST_CHOICE = 68
_LONGEST_VALUE = 40


def broken_rule(venue: Venue, dice: Random) -> Item:
    seed = dice.random()
    control = Scene(venue, Random(seed))
    good = control.accepted(_request(control))
    rules = [rule for rule in venue.rules if _is_simple(rule, good)]
    dice.shuffle(rules)
    found: dict[int, tuple[Rule, str, Scene]] = {}  # by tag, because two rules on one field could both be broken
    for rule in rules:
        tag = rule.checked_tags[0]
        if len(found) == CHOICES or tag in found or not (breach := _breach(rule, control.dictionary)):
            continue
        scene, (words, edit) = Scene(venue, Random(seed)), breach
        try:
            if len(words) <= _LONGEST_CHOICE and scene.refused(scene.edited(_request(scene), [edit])).rule == rule:
                found[tag] = rule, words, scene
        except Unfit:
            continue
    if len(found) < CHOICES - 1:
        raise Unfit
    tag, (rule, words, scene) = dice.choice(list(found.items()))
    request, label = scene.log[-2], scene.dictionary.label(tag)
    seen = f'{label} is "{request.message[tag]}".' if tag in request.message else f"The message has no {label}."
    why = f"{seen} Source of the rule: {rule.source}." if rule.source else seen
    text = f"These are rules of {venue.settings.peer or venue.name}. Which one does the message below break?"
    question = with_choices(text, words, [one[1] for one in found.values()], dice)
    return Item("rule", "venue-rules", rule.id, "choice", question, why, venue, log=(request,))


def _request(scene: Scene) -> Message:
    return scene.draft(scene.venue.settings.example)


def _is_simple(rule: Rule, message: Message) -> bool:
    """The venue's own, with no condition, and on one field that the message has."""
    if rule.id.startswith("fix.") or not is_stated(rule) or not rule.covers(message.msg_type) or rule.when.conditions:
        return False
    tags, check = rule.checked_tags, rule.check
    if len(tags) != 1 or check.each_word or check.unless_logon:
        return False
    return tags[0] not in _NOT_ASKED and message.tags.count(tags[0]) == 1


def _breach(rule: Rule, dictionary: Dictionary) -> tuple[str, Edit] | None:
    """The rule in words, and an edit that breaks it."""
    check, tag = rule.check, rule.checked_tags[0]
    label = dictionary.label(tag)
    if check.kind in ("missing", "blank", "required"):
        return f"{label} must be present.", Edit("drop", tag)
    if check.kind == "one-of":
        standard = latest().field(tag)
        others = [code for code in (*(standard.enums if standard else ()), "X", "Q") if code not in check.values]
        *first, last = check.values
        allowed = f"{', '.join(first)} or {last}" if first else last
        return (f"{label} must be {allowed}.", Edit("set", tag, others[0])) if others else None
    if check.kind == "between" and check.max is not None:
        return f"{label} must be {check.max:.15g} or less.", Edit("set", tag, f"{check.max * 2 + 1:.15g}")
    if check.kind == "length" and check.max is not None and check.max < _LONGEST_VALUE:
        words = f"{label} must have {check.max:.0f} characters or fewer."
        return words, Edit("set", tag, ("1234567890" * 5)[: int(check.max) + 6])
    return None
