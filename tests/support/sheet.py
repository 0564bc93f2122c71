"""The manual's certification of twelve steps, and what a profile needs for it."""

import re
from pathlib import Path

from tests.support.shared import ROOT

_PAGE = (ROOT / "docs" / "certification.md").read_text("utf-8")
SHEET = re.search(r"```fix.*?\n(.*?)```", _PAGE, re.S)[1]
PRICES = re.search(r"\[fields\].*?(?=```)", _PAGE, re.S)[0]


def write_sheet(patience="5s"):
    Path("sheet.fix").write_text(SHEET.replace("timeout 5s", f"timeout {patience}"))
    return Path("sheet.fix")
