"""`doubts.toml`: the doubts that are no rule, such as a part of a document that could not be read."""

from collections.abc import Iterable
from hashlib import sha256
from pathlib import Path

from fixtui.authoring.draft import Remark
from fixtui.authoring.folder.toml_text import file_text, row
from fixtui.authoring.folder.words import line
from fixtui.venues.tomlfile import Settings, TomlFile

REMARKS_FILE = "doubts.toml"
_ABOUT = (
    "Doubts that change no rule. The other doubts are in rules.toml. To close a doubt, add confirmed = true or false."
)


class StoredRemark(Settings, frozen=True):
    id: str
    text: str
    source: str = ""
    words: str = ""
    confirmed: bool | None = None


class _Remarks(Settings, frozen=True):
    doubt: tuple[StoredRemark, ...] = ()


def remarks_text(remarks: Iterable[Remark]) -> str:
    rows: dict[str, str] = {}
    for remark in remarks:
        text = line(remark.text)
        remark_id = f"doubt-{sha256(text.encode()).hexdigest()[:8]}"
        data = {
            "id": remark_id,
            "text": text,
            "source": line(str(remark.source.place)),
            "words": line(remark.source.words),
        }
        rows.setdefault(remark_id, row("doubt", data))
    return file_text(_ABOUT, *rows.values()) if rows else ""


def read_remarks(folder: Path) -> tuple[StoredRemark, ...]:
    path = folder / REMARKS_FILE
    return TomlFile(path).convert(_Remarks).doubt if path.exists() else ()
