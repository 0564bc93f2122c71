"""A finding, to be read at a glance: its headline, and then a labelled paragraph for each part."""

from rich.text import Text

from fixtui.diagnose.finding import SIGNS, Finding
from fixtui.render.causes import Ranking
from fixtui.render.narration import LABEL_COLUMNS, explanation
from fixtui.transcript.transcript import Transcript
from fixtui.tui.look import Paint
from fixtui.tui.widgets.prose import hanging

_MOST_COUNTED = 999
_LABEL_TONES = {"Cause": "strong", "Effect": "strong", "Do": "key", "Or": "accent"}


def draw_finding(
    paint: Paint, finding: Finding, *, times: int = 1, fixed: bool = False, key: Text | None = None
) -> list[Text]:
    """`key` says how to carry out the remedy."""
    count = f"  ×{min(times, _MOST_COUNTED)}{'+' if times > _MOST_COUNTED else ''}" if times > 1 else ""
    headline = paint((finding.severity, f"{SIGNS[finding.severity]} {finding.headline}"), ("quiet", count))
    headline.stylize("bold")
    paragraphs = [hanging(headline, 2), *([paint(("added", "✔ Corrected and sent again."))] if fixed else [])]
    for label, tone, text in explanation(finding):
        if key and label in ("Or", "Said", "Basis"):
            paragraphs.append(_indented(key))
            key = None
        words = paint((_LABEL_TONES.get(label, "quiet"), f"{label:<{LABEL_COLUMNS}}"), (tone, text))
        paragraphs.append(hanging(words, LABEL_COLUMNS))
    return [*paragraphs, *([_indented(key)] if key else [])]


def draw_story(paint: Paint, ranking: Ranking, finding: Finding) -> list[Text]:
    """How often its cause occurs, and what followed from it."""
    if not (own := ranking.row_of(finding)) or not own.rank:
        return []
    parts = [("Again", f"The same problem occurs {own.count} times in all.")] if own.count != "1" else []
    for row in ranking.rows.values():
        if row.rank == own.rank and row is not own and row.is_consequence != own.is_consequence:
            times = f" This occurs {row.count} times." if row.count != "1" else ""
            parts.append(("Then" if row.is_consequence else "Because", f"{row.first.headline}. {row.title}.{times}"))
    lines = (paint(("quiet", f"{label:<{LABEL_COLUMNS}}"), ("plain", text)) for label, text in parts)
    return [hanging(line, LABEL_COLUMNS) for line in lines]


def _indented(text: Text) -> Text:
    return hanging(Text(" " * LABEL_COLUMNS) + text, LABEL_COLUMNS)


def repeats_of(finding: Finding, transcript: Transcript) -> int:
    """How many problems have its cause, as far as the headline counts."""
    return min(transcript.findings.count_like(finding), _MOST_COUNTED + 1)
