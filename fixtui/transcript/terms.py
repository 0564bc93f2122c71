"""The terms of the filter language, and the tests of those that need only a message's own bytes."""

import re
from collections.abc import Callable
from operator import not_
from typing import NamedTuple

from fixtui.dictionary import Dictionary
from fixtui.errors import InputError
from fixtui.transcript.page import Flags, Page, either
from fixtui.venues.fieldnames import tag_named, value_named
from fixtui.venues.masking import Masker
from fixtui.wire import to_wire, unescape

Test = Callable[[Page], Flags]

_TERM = re.compile(r"""(?:([\w.]+)(!=|=|~))?(?:"([^"]*)"|(\S*))""")
_TIME = re.compile(r"(?:(\d{4})-?(\d\d)-?(\d\d)[-T]?)?(?:(\d\d?):(\d\d)(:\d\d(?:\.\d+)?)?)?")
_CONTRACT_TAGS = (55, 48, 107)  # a futures venue names the contract elsewhere than in Symbol


class Term(NamedTuple):
    name: str
    sign: str
    value: str
    is_quoted: bool

    @property
    def keyword(self) -> str:
        """Such as "problems", which in quotes is only text."""
        return "" if self.name or self.is_quoted else self.value


def terms_in(text: str) -> list[Term]:
    return [
        Term(found[1] or "", found[2] or "", found[4] if found[3] is None else unescape(found[3]), found[3] is not None)
        for found in _TERM.finditer(text)
        if found[0]
    ]


def bytes_test(term: Term, dictionary: Dictionary, masker: Masker) -> Test:
    if not term.name:
        return _word_test(term, dictionary, masker)
    if term.name == "session":
        return _session_test(term.value)
    if term.name in ("from", "to"):
        return _time_test(term.name, term.value)
    holds = _field_test(term, dictionary, masker)
    return (lambda page: map(not_, holds(page))) if term.sign == "!=" else holds


def _forms(values: list[str], masker: Masker) -> list[bytes]:
    """Each as it was typed, and as a transcript that was masked on its way in has it."""
    return [form.encode("latin-1") for form in dict.fromkeys([*values, *map(masker.text, values)])]


def _one_of(forms: list[bytes]) -> bytes:
    return b"(?:%s)" % b"|".join(map(re.escape, forms))


def _any_search(texts: list[bytes]) -> Test:
    patterns = [re.compile(text) for text in texts]
    return lambda page: either(*map(page.search, patterns))


def _word_test(term: Term, dictionary: Dictionary, masker: Masker) -> Test:
    has_word = _any_search([re.escape(form.lower()) for form in _forms([to_wire(term.value)], masker)])
    if not (msg_type := dictionary.msg_type_of(term.value) if len(term.keyword) > 2 else None):
        return lambda page: has_word(page.lowered())
    is_of_type = _any_search([rb"\x0135=%s\x01" % re.escape(msg_type.encode())])
    return lambda page: either(has_word(page.lowered()), is_of_type(page))


def _field_test(term: Term, dictionary: Dictionary, masker: Masker) -> Test:
    tag, wire = tag_named(term.name, dictionary), to_wire(term.value)
    if masker.is_secret(tag):
        raise InputError(f"{dictionary.label(tag)} holds a secret, and cannot be searched.")
    tags = _CONTRACT_TAGS if tag == 55 else (tag,)
    if term.sign == "~":
        part = _one_of([form.lower() for form in _forms([wire], masker)])
        has_part = _any_search([rb"\x01%d=[^\x01]*%s" % (one, part) for one in tags])
        return lambda page: has_part(page.lowered())
    codes = [wire] if term.is_quoted else [value_named(tag, part, dictionary) for part in term.value.split(",")]
    value = _one_of(_forms(codes, masker))
    if tag == 8:
        opening = re.compile(rb"8=%s\x01" % value)
        return lambda page: page.match(opening)
    return _any_search([rb"\x01%d=%s\x01" % (one, value) for one in tags])


def _session_test(value: str) -> Test:
    ids = map(re.escape, to_wire(value).encode("latin-1").split(b"->"))
    # The id comes first, and its tag is looked back at: a regex finds plain text quickest.
    patterns = [re.compile(rb"=%s\x01(?<=\x01(?:49|56)=%s\x01)" % (one, one)) for one in ids]
    return lambda page: map(all, zip(*map(page.search, patterns), strict=True))


def _time_test(name: str, value: str) -> Test:
    if not value or not (found := _TIME.fullmatch(value)):
        raise InputError(f'"{value}" is not a time. Write {name}=14:30 or {name}=20261201-14:30:05, in UTC.')
    year, month, day, hour, minute, seconds = found.groups("")
    clock = f"{hour:0>2}:{minute}{seconds}" if hour else ""
    bound = (f"{year}{month}{day}-{clock}" if year else clock).encode()
    # As much of SendingTime as the bound has.
    time_of_day = rb"(?=[\d:.])[\d:.]{0,%d}" % len(clock)
    stamp = re.compile((rb"\x0152=(\d{8}-%s)" if year else rb"\x0152=\d{8}-(%s)") % time_of_day)
    if name == "from":
        return lambda page: [sent and sent[1] >= bound for sent in page.search(stamp)]
    return lambda page: [sent and sent[1] <= bound for sent in page.search(stamp)]
