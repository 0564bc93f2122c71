"""Refuses fields that were copied from a log or a document, whose punctuation would become part of a value."""

import re
from collections.abc import Sequence

from fixtui.conditions.words import Word
from fixtui.dictionary import Dictionary
from fixtui.errors import InputError, quoted

_FIELD = re.compile(r"([^=~<>!]+)[=~<>!]+(.*)", re.S)
_NAME = re.compile(r"\+?\w{1,60}")
_FURTHER_FIELD = re.compile(r"(?:[|;,\x01␁]|\^A|\\x01)(\w{1,60})=")
_CURLY_QUOTES = ("“", "”", "‘", "’", "„")


def refuse_pasted(words: Sequence[Word], dictionary: Dictionary) -> None:
    """The errors quote no value, which may be a secret."""
    for at, word in enumerate(words):
        following = words[at + 1].text if at + 1 < len(words) else ""
        if not word.quoted and _NAME.fullmatch(word.text) and following.startswith("="):
            raise InputError(f'Remove the spaces around "=": {word.text}=VALUE')
        if word.quoted or not (field := _FIELD.fullmatch(word.text)):
            continue
        name, value = quoted(field[1]), field[2]
        further = _FURTHER_FIELD.findall(value)
        if any(one.isdecimal() or dictionary.tag_of(one) for one in further):
            problem = f"The value of {name} has more fields in it. Put spaces between fields."
        elif following and value.endswith((",", ";", "|")):
            problem = f'The value of {name} ends with "{value[-1]}". Put only spaces between fields.'
        elif value.startswith(_CURLY_QUOTES):
            problem = f"The value of {name} is in curly quotes."
        elif following and not value and not following.startswith("-") and not _FIELD.fullmatch(following):
            problem = f"There is a space before the value of {name}."
        else:
            continue
        raise InputError(f"{problem} To use exactly that text, put it in straight quotes.")
