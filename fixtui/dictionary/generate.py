"""Remakes `data/*.json` from the `spec/` folder of QuickFIX's source package.

pip download --no-deps quickfix==1.16.0 && tar xzf quickfix-1.16.0.tar.gz
python -m fixtui.dictionary.generate quickfix-1.16.0/spec
"""

import json
import sys
from pathlib import Path

from fixtui.dictionary.quickfix_xml import read_xml


def generate(spec_folder: Path) -> None:
    for source in sorted(spec_folder.glob("FIX*.xml")):
        target = Path(__file__).parent / "data" / f"{source.stem}.json"
        target.write_text(json.dumps(read_xml(source), separators=(",", ":")) + "\n", "utf-8")


if __name__ == "__main__":
    generate(Path(sys.argv[1]))
