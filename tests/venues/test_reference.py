"""docs/reference/venue-files.md has every key of every file, and every kind of check."""

import re
from typing import get_args

import pytest
from msgspec import inspect

from fixtui.authoring.folder.remarks import _Remarks
from fixtui.client.folding import _ComposerFile
from fixtui.venues.checking.files import _STEMS
from fixtui.venues.message_types import MessageType
from fixtui.venues.overlay import Overlay
from fixtui.venues.phrases import Phrases
from fixtui.venues.practice_settings import PracticeSettings
from fixtui.venues.rules import CheckKind, Reason, Table
from fixtui.venues.templates import Template, _Omitted
from fixtui.venues.venue import Scope, VenueSettings
from tests.support.shared import ROOT

PAGE = (ROOT / "docs" / "reference" / "venue-files.md").read_text("utf-8")
SECTIONS = dict(re.findall(r"^## (\w+)\.toml\n(.*?)(?=^## |\Z)", PAGE, re.M | re.S))
FILES = {
    "venue": (VenueSettings, Scope),
    "rules": (Table,),
    "reasons": (Reason,),
    "phrases": (Phrases,),
    "dictionary": (Overlay,),
    "templates": (Template, _Omitted),
    "messages": (MessageType,),
    "practice": (PracticeSettings,),
    "composer": (_ComposerFile,),
    "doubts": (_Remarks,),
}


def keys_in(kind):
    if isinstance(kind, inspect.StructType):
        for field in kind.fields:
            yield field.encode_name
            yield from keys_in(field.type) if field.name != "reasons" else ()  # they have their own section
    for inner in (*getattr(kind, "types", ()), getattr(kind, "item_type", None), getattr(kind, "value_type", None)):
        yield from keys_in(inner) if inner else ()


def test_every_file_of_a_folder_has_a_section():
    assert set(SECTIONS) == set(FILES) == {*_STEMS, "doubts"}


@pytest.mark.parametrize("name", FILES)
def test_every_key_is_in_the_section_of_its_file(name):
    keys = {key for settings in FILES[name] for key in keys_in(inspect.type_info(settings))}
    documented = set(re.findall(r"`(?:\[{1,2}|\{ )?(\w+)(?:\]{0,2}`| = )", SECTIONS[name]))
    assert keys
    assert keys - documented == set()


def test_every_kind_of_check_has_a_row_and_no_other_does():
    tables = re.findall(r"^\| [^|\n]+ \| Fails when \|\n\|[-|]+\n(.*?)\n\n", SECTIONS["rules"], re.M | re.S)
    first_cells = "".join(re.findall(r"^\| ([^|]+)\|", "\n".join(tables), re.M))
    assert sorted(re.findall(r"`([\w-]+)`", first_cells)) == sorted(get_args(CheckKind))
