"""FIX's data types: what each looks like, and what a value in the wrong format meant, if that is sure."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime
from decimal import Decimal
from functools import cached_property

from fixtui.dictionary.model import FieldDef

_DATE = r"[0-9]{4}(?:0[1-9]|1[0-2])(?:0[1-9]|[12][0-9]|3[01])"
_TIME = r"(?:[01][0-9]|2[0-3]):[0-5][0-9]:(?:[0-5][0-9]|60)(?:\.[0-9]{1,12})?"


@dataclass(frozen=True)
class Format:
    pattern: str
    expected: str
    convert: Callable[[str], str | None]
    enforced: bool = True  # False where common engines take any text

    @cached_property
    def fits(self) -> Callable[[str], object]:
        return re.compile(self.pattern).fullmatch

    def mend(self, value: str) -> str | None:
        converted = self.convert(value.strip().strip("\"'"))
        return converted if converted is not None and self.fits(converted) else None


_ADORNMENTS = re.compile(r"^[+$]|(?<=\d)[ _'](?=\d{3})")
_EITHER_WAY = re.compile(r"-?[1-9]\d{0,2},\d{3}").fullmatch  # 1,250 is a thousand times more in London than in Paris
_IN_THOUSANDS = re.compile(r"-?\d{1,3}(,\d{3})+(\.\d+)?").fullmatch
_DECIMAL_COMMA = re.compile(r"-?\d{1,3}(\.\d{3})+,\d+|-?\d+,\d+").fullmatch


def _decimal(text: str) -> str | None:
    if _EITHER_WAY(text := _ADORNMENTS.sub("", text)):
        return None
    if _IN_THOUSANDS(text) and not text.lstrip("-").startswith("0"):
        return text.replace(",", "")
    if _DECIMAL_COMMA(text):
        return text.replace(".", "").replace(",", ".")
    if re.fullmatch(r"-?\d{1,20}(\.\d{1,20})?[eE][-+]?\d{1,2}", text):
        return f"{Decimal(text):f}"
    return text


def _integer(text: str) -> str | None:
    return re.sub(r"\.0*$", "", _decimal(text) or text.replace(",", ""))


def _boolean(text: str) -> str | None:
    return {"y": "Y", "yes": "Y", "true": "Y", "1": "Y", "n": "N", "no": "N", "false": "N", "0": "N"}.get(text.lower())


def _timestamp(text: str) -> str | None:
    if re.fullmatch(r"1[0-9]{9}([0-9]{3})?", text):
        moment, fraction = datetime.fromtimestamp(int(text[:10]), UTC), text[10:]
    elif found := re.fullmatch(
        r"(\d{4})[-/.]?(\d\d)[-/.]?(\d\d)[-T _]?(\d\d?):?(\d\d)(?::?(\d\d))?(?:[.,:]?(\d+))? ?(Z|UTC|[-+]\d\d:?\d\d)?",
        text,
    ):
        year, month, day, hour, minute, second, fraction, zone = found.groups("")
        try:
            iso = f"{year}-{month}-{day}T{hour:0>2}:{minute}:{second or '00'}{zone.replace('UTC', '') or 'Z'}"
            moment = datetime.fromisoformat(iso).astimezone(UTC)
        except (ValueError, OverflowError):
            return None
    else:
        return None
    return f"{moment:%Y%m%d-%H:%M:%S}" + (f".{fraction:0<3.3}" if fraction else "")


def _date(text: str) -> str | None:
    found = re.match(r"(\d{4})[-/.]?(\d\d)[-/.]?(\d\d)(?!\d)", text)
    return "".join(found.groups()) if found else None


_DECIMAL = Format(r"-?(?:[0-9]+\.?[0-9]*|\.[0-9]+)", "a plain number, with a point for decimals", _decimal)
_COUNT = Format(r"[0-9]+", "a whole number, in digits alone", _integer)
_TIMESTAMP = Format(f"{_DATE}-{_TIME}", "a UTC time as YYYYMMDD-HH:MM:SS or YYYYMMDD-HH:MM:SS.sss", _timestamp)
_DAY = Format(_DATE, "a date as YYYYMMDD", _date, enforced=False)
FORMATS = {
    **dict.fromkeys(("FLOAT", "PRICE", "PRICEOFFSET", "QTY", "QUANTITY", "AMT", "PERCENTAGE"), _DECIMAL),
    **dict.fromkeys(("LENGTH", "NUMINGROUP", "SEQNUM", "TAGNUM", "DAYOFMONTH"), _COUNT),
    **dict.fromkeys(("UTCTIMESTAMP", "TIME"), _TIMESTAMP),
    **dict.fromkeys(("LOCALMKTDATE", "UTCDATE", "UTCDATEONLY", "DATE"), _DAY),
    "INT": Format(r"-?[0-9]+", "a whole number", _integer),
    "CHAR": Format(r"[^\x01]", "one character", str),
    "BOOLEAN": Format(r"[YN]", "Y or N", _boolean),
    "UTCTIMEONLY": Format(_TIME, "a UTC time of day as HH:MM:SS", lambda text: (_timestamp(text) or "")[9:]),
    "MONTHYEAR": Format(
        r"[0-9]{4}(?:0[1-9]|1[0-2])(?:[0-3][0-9]|w[1-5])?",
        "a month as YYYYMM",
        lambda text: re.sub("[-/.]", "", text),
        enforced=False,
    ),
}


def mend_value(definition: FieldDef, value: str) -> str | None:
    """What the sender meant, where that is beyond doubt: an enum's code, or the value in its right format."""
    form = FORMATS.get(definition.type)
    stripped = value.strip()
    guesses = [definition.code_for(value), form.mend(value) if form else None]
    if definition.enums:
        guesses += [stripped, stripped.lstrip("0"), *([stripped.upper()] if len(stripped) > 1 else [])]
    if definition.multiple:
        guesses.append(" ".join(re.split(r"[,;| ]+", stripped)))
    return next((guess for guess in guesses if guess and guess != value and definition.allows(guess)), None)
