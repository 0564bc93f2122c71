"""The words of findings have no idioms: many readers have English as a second language."""

import re
import tomllib
from pathlib import Path

import pytest

import fixtui

PACKAGE = Path(fixtui.__file__).parent
WORDED = {"title", "headline", "cause", "told", "outcome", "advice", "if_refused", "inferred"}
# In a venue's files, `text` is what the venue sends.
FILES = {path: WORDED | {"text"} for path in PACKAGE.glob("catalogue/data/*.toml")} | {
    path: WORDED
    for name in ("rules", "phrases", "reasons", "messages")
    for path in PACKAGE.glob(f"venues/data/*/{name}.toml")
}
PLAINER = {
    r"(hold|holds|held)\b[^.]* against": "compare X with Y",
    r"mend(s|ed)?": "correct",
    r"rows?|tables?": "rule, validation rules",
    r"took": "accepted",
    r"(go|goes|went) (on|by)": "continues",
    r"gives way": "is cancelled, is hidden",
    r"(session|up) over": "because of",
    r"session sheet": "the connection details from the counterparty",
    r"likeliest": "most likely",
    r"(hang|hangs|hung) up": "disconnects",
    r"stumble[sd]?": "noticed the problem",
    r"bears? out": "confirms",
    r"nothing of it": "The order is already cancelled.",
    r"reach(ed)? the book": "placed",
    r"without a word": "without a message",
    r"all the same": "anyway",
    r"case included": "case-sensitive",
    r"its fate": "the result",
}


def texts(value, keys):
    for key, one in value.items() if isinstance(value, dict) else enumerate(value):
        if isinstance(one, dict | list):
            yield from texts(one, keys)
        elif key in keys:
            yield one


@pytest.mark.parametrize("path", sorted(FILES), ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_no_finding_has_an_idiom(path):
    found = [
        f'"{idiom[0]}" in "{text}". Write: {plainer}'
        for text in texts(tomllib.loads(path.read_text("utf-8")), FILES[path])
        for words, plainer in PLAINER.items()
        if (idiom := re.search(rf"(?i)\b({words})\b", text))
    ]
    assert found == []


def test_the_check_reads_remedies_and_reason_codes():
    read = {text for path, keys in FILES.items() for text in texts(tomllib.loads(path.read_text("utf-8")), keys)}
    assert {
        "If messages still arrived, move slow work out of fromApp.",
        "The market is closed.",
        "The order was not placed.",
    } <= read
