"""The parts that HTML reports share. A report is one file, with no scripts and nothing to fetch."""

from collections.abc import Sequence
from html import escape
from importlib.resources import files
from typing import NamedTuple

from fixtui.wire import shorten

_LEFT, _RIGHT, _TOP, _STEP = 120, 740, 62, 30


class Arrow(NamedTuple):
    outbound: bool | None  # None for a remark between the parties
    time: str
    label: str
    is_error: bool


def page(title: str, body: str, footer: str = "Times are UTC, | stands for SOH, and secrets are masked.") -> str:
    style = (files(__package__) / "report.css").read_text("utf-8")
    return f"""<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>{escape(title)}</title><style>{style}</style></head>
<body><h1>{escape(title)}</h1>
{body}
<footer>Made with fixtui. {footer}</footer></body></html>
"""


def diagram(left: str, right: str, arrows: Sequence[Arrow]) -> str:
    height = _TOP + _STEP * len(arrows)
    shapes = [
        f'<text class="party" x="{x}" y="20">{escape(name)}</text><path class="life" d="M{x} 30V{height - 10}"/>'
        for x, name in ((_LEFT, left), (_RIGHT, right))
    ]
    for at, arrow in enumerate(arrows):
        y = _TOP + _STEP * at
        start, end, back = (_LEFT, _RIGHT, -9) if arrow.outbound else (_RIGHT, _LEFT, 9)
        line = "" if arrow.outbound is None else f'<path d="M{start} {y}H{end}m{back} -4L{end} {y}l{back} 4"/>'
        shapes.append(
            f'<g class="{"error" if arrow.is_error else "plain"}">'
            f'<text class="time" x="4" y="{y + 4}">{escape(arrow.time)}</text>{line}'
            f'<text x="{(_LEFT + _RIGHT) // 2}" y="{y - 6}">{escape(shorten(arrow.label, 84))}</text></g>'
        )
    return f'<svg role="img" aria-label="Sequence diagram" viewBox="0 0 820 {height}">{"".join(shapes)}</svg>'
