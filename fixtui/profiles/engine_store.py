"""The sequence numbers in a QuickFIX engine's file store. It is only ever read."""

import re
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from fixtui.errors import InputError
from fixtui.profiles.profile import Profile
from fixtui.wire import parse_timestamp

_MOST_BYTES = 200


class StoredNumbers(NamedTuple):
    next_out: int
    next_in: int
    begun: float | None  # when the engine last started them from 1

    def has_lapsed(self, profile: Profile, now: float) -> bool:
        """An engine starts from 1 in each period of its schedule."""
        opened = profile.settings.schedule.opened_at(now) if profile.settings.schedule else None
        return bool(opened and self.begun and self.begun < opened)


def read_store(folder: Path, profile: Profile) -> StoredNumbers:
    names = _names(profile)
    for name in names:
        # C++ and .NET have both numbers in one file; Java and Go have one file each.
        texts = [_read(folder / f"{name}.{kind}seqnums") for kind in ("sender", "target")]
        if texts == [None, None]:
            texts = [_read(folder / f"{name}.seqnums")]
        if texts == [None]:
            continue
        # A file stays empty until its first message.
        found = re.fullmatch(
            r"([0-9]{1,20}) ?: ?([0-9]{1,20})", ":".join(text or "1" for text in texts) if any(texts) else "1:1"
        )
        if not found or not all(0 < int(number) < 10**18 for number in found.groups()):
            raise InputError(f"{folder / name}: the engine's sequence numbers cannot be read there.")
        return StoredNumbers(int(found[1]), int(found[2]), _time(_read(folder / f"{name}.session") or ""))
    raise InputError(f"{folder} has no numbers of this session: there is no {names[0]}.seqnums or .senderseqnums.")


def offer(profile: Profile, numbers: tuple[int, int], now: float) -> str:
    """What to tell a user whose engine has got further than the journal."""
    settings = profile.settings
    if not settings.engine_store or settings.reset_on_logon or settings.reset_on_disconnect:
        return ""
    try:
        stored = read_store(profile.path(settings.engine_store), profile)
    except InputError:
        return ""
    if (stored.next_out <= numbers[0] and stored.next_in <= numbers[1]) or stored.has_lapsed(profile, now):
        return ""
    if stored.next_out < numbers[0] or stored.next_in < numbers[1]:
        return (
            f"Your engine's store has next out {stored.next_out}, in {stored.next_in}, and fixtui has {numbers[0]} "
            f"and {numbers[1]}. `takeover --back` uses the engine's numbers, although one of them is lower."
        )
    return (
        f"`takeover` continues from your engine's store: next out {stored.next_out}, in {stored.next_in}. "
        f"fixtui has {numbers[0]} and {numbers[1]}. The engine's files are not changed."
    )


def _names(profile: Profile) -> list[str]:
    """As .NET and Go, Java, and C++ name a session's files."""
    settings, fields = profile.settings, profile.own_fields

    def name(sender: list[str], target: list[str]) -> str:
        ends = ("_".join(filter(None, ids)) for ids in ([settings.sender, *sender], [settings.target, *target]))
        return "-".join(filter(None, [profile.begin_string, *ends, settings.qualifier]))

    whole = name([fields.get(50, ""), fields.get(142, "")], [fields.get(57, ""), fields.get(143, "")])
    return list(dict.fromkeys([whole, re.sub(r"[^a-zA-Z0-9.-]", "_", whole), name([], [])]))


def _read(path: Path) -> str | None:
    with suppress(OSError, ValueError):
        if path.is_file():
            with path.open("rb") as file:
                data = file.read(_MOST_BYTES)
            # Java writes the length first, and leaves what a longer number had after it.
            return (data[2 : 2 + data[1]] if data[:1] == b"\0" and len(data) > 1 else data).decode("latin-1").strip()
    return None


def _time(text: str) -> float | None:
    with suppress(ValueError):
        return parse_timestamp(text) or datetime.fromisoformat(text).timestamp()
    return None
