"""What a step's results say in each kind of column."""

import re
from collections.abc import Iterable, Sequence
from datetime import datetime
from zoneinfo import ZoneInfo

from fixtui.diagnose.finding import SIGNS
from fixtui.orders import NO_ID
from fixtui.scripts.results import CaseResult, Exhibit, Status
from fixtui.scripts.sheets.columns import Column
from fixtui.scripts.sheets.headings import ZONES, Heading, words_of

_SIGN = re.compile(f"[{SIGNS['error']}{SIGNS['warning']}] ")


def verdict_of(results: Sequence[CaseResult | None]) -> Status | None:
    """Of all the cases that share a cell. None stands for one that has not run, and for no verdict."""
    if any(result and result.status == "failed" for result in results):
        return "failed"
    return "passed" if results and all(result and _has_passed(result) for result in results) else None


def _has_passed(result: CaseResult) -> bool:
    """In a sequence a case passes if nothing goes wrong. One that checks nothing and hears nothing shows nothing."""
    is_answered = any(not exhibit.outbound for exhibit in result.own_exhibits if not exhibit.is_routine)
    return result.status == "passed" and (result.by_hand or _has_check(result, "met", "attended") or is_answered)


def _has_check(result: CaseResult, *outcomes: str) -> bool:
    return any(check.outcome in outcomes for check in result.checks)


def zone_of(columns: Iterable[Column]) -> str:
    """The one that a heading names, if any does."""
    titles = (column.title for column in columns if column.role in ("date", "time", "date and time"))
    return next((ZONES[word] for title in titles for word in words_of(title) if word in ZONES), "")


def answer(heading: Heading, results: Sequence[CaseResult], zone: str, *, is_venue: bool) -> str:
    own = [exhibit for result in results for exhibit in result.own_exhibits]
    more = " …" if any(result.has_left_out for result in results) else ""
    sent, received = (_listed(one.seq for one in own if one.outbound == way) for way in (True, False))
    match heading.role:
        case "several":
            texts = [(part, answer(part, results, zone, is_venue=is_venue)) for part in heading.parts]
            return " / ".join(_with_its_name(part, text) for part, text in texts if text)
        case "ids":
            ids = {tag: _ids(own, tag) for tag in heading.tags}
            text = _labelled(ids) if len(ids) > 1 else ids[heading.tags[0]]
        case "seq":
            text = _labelled({"out": sent, "in": received})
        case "sent" | "received":
            text = sent if heading.role == "sent" else received
        case "client seq" | "venue seq":
            text = sent if is_venue == (heading.role == "venue seq") else received
        case "messages":
            text = "\n".join(exhibit.text for exhibit in own)
        case "actual":
            text = "\n".join(_without_signs(" ".join(one.label.split()[1:])) for one in own if not one.outbound)
        case "comment":
            return comment(results)
        case _:
            return _when(heading, own, results, zone)
    return text and text + more


def _with_its_name(part: Heading, text: str) -> str:
    return f"{part.tags[0]} {text}" if len(part.tags) == 1 else text


def comment(results: Sequence[CaseResult]) -> str:
    """The tester's note, why a step failed, or that its pass rests on no check."""
    return "\n".join(filter(None, (result.note or _why_failed(result) or _unchecked(result) for result in results)))


def _why_failed(result: CaseResult) -> str:
    if result.status != "failed":
        return ""
    if unmet := [check for check in result.checks if check.outcome == "unmet"]:
        return _without_signs(f"Expected: {unmet[-1].expected_in_full}. Came: {unmet[-1].came_in_full}")
    return _without_signs(result.detail)


def _without_signs(text: str) -> str:
    """Those of the screen, which a CSV file's encoding may lack."""
    return _SIGN.sub("", text).replace(" · ", ", ").replace("→", "->")


def _unchecked(result: CaseResult) -> str:
    if result.status != "passed" or result.by_hand or _has_check(result, "met"):
        return ""
    reason = "The tester confirmed that this step passed." if _has_check(result, "attended") else "Nothing was refused."
    return f"The script checked nothing in this step. {reason}"


def _when(heading: Heading, own: Sequence[Exhibit], results: Sequence[CaseResult], zone: str) -> str:
    """That of the first message, which the counterparty can find in its log."""
    times = [exhibit.at for exhibit in own if exhibit.at] or [result.started for result in results]
    moment = datetime.fromtimestamp(min(times), ZoneInfo(zone or "UTC"))
    if heading.role == "date":
        return f"{moment:%Y-%m-%d}"
    clock = f"{moment:%H:%M:%S}" if zone == "UTC" else f"{moment:%H:%M:%S %Z}"
    return clock if heading.role == "time" else f"{moment:%Y-%m-%d} {clock}"


def _ids(own: Sequence[Exhibit], tag: str) -> str:
    return _listed(value for exhibit in own if (value := exhibit.ids.get(tag, "")) not in NO_ID)


def _listed(values: Iterable[str]) -> str:
    return " ".join(dict.fromkeys(filter(None, values)))


def _labelled(values: dict[str, str]) -> str:
    return " / ".join(f"{label} {value}" for label, value in values.items() if value)
