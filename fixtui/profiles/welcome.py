"""Picks a session's details out of a counterparty's welcome mail, its session sheet, or a sample Logon."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from fixtui.dictionary.library import APPL_VER_IDS, TRANSPORT, over_fixt

MOST_CHARACTERS = 200_000
# The writer is the counterparty, so "our" CompID is the target. FIX's own names are taken as the reader must send them.
_THEIRS, _OURS = r"(?:our|broker|server|exchange|venue|acceptor)(?:'s)?", r"(?:your|client|customer|initiator)(?:'s)?"
_LABELS = {
    "sender": rf"{_OURS} ?(?:sender ?)?comp ?id|{_THEIRS} ?target ?comp ?id|sender ?comp(?:any)? ?id",
    "target": rf"{_THEIRS} ?(?:sender ?)?comp ?id|(?:{_OURS} ?)?target ?comp(?:any)? ?id",
    "sender_sub": r"(?:your )?sender ?sub ?id",
    "target_sub": r"(?:your )?target ?sub ?id",
    "backups": r"(?:backup|secondary|failover|dr) ?(?:host ?(?:name)?|server|ip(?: address)?|address|gateway)",
    "port": r"(?:socket ?connect ?|(?:fix|tcp|ssl|tls|server|primary|target|trading|order entry) )?port(?: number)?",
    "host": r"(?:socket ?connect ?|(?:fix|server|primary|target|gateway|ssl|tls|uat) )?"
    r"(?:host ?(?:name)?(?: ?/ ?ip)?|ip(?: address)?|address|server|endpoint|gateway|url)",
    "version": r"(?:fix |protocol |fix protocol )?version|begin ?string|protocol",
    "application": r"default ?appl ?ver ?id",
    "heartbeat": r"heart ?beat(?: interval)?|heart ?bt ?int",
    "username": r"(?:fix )?(?:user ?(?:name|id)?|login(?: id)?)",
    "password": r"(?:fix )?(?:password|passphrase)",
    "access_key": r"(?:api|access) ?(?:key|id)",
    "secret_key": r"(?:api )?secret(?: ?key)?",
    "account": r"(?:trading )?account(?: (?:id|number|no))?",
    "tls": r"(?:use |socket ?use ?)?(?:ssl ?/ ?tls|tls ?/ ?ssl|ssl|tls|encryption)(?: ?(?:enabled|required))?",
    "resets": r"reset ?(?:seq ?num ?flag|on ?logon|sequence numbers(?: on logon)?)",
}
_ENTRY = re.compile(
    r"[\s>*•·|-]{0,12}(?:"
    + "|".join(f"(?P<{name}>{label})" for name, label in _LABELS.items())
    + r")(?!\w)(?P<remark>(?: ?[(\[<][^)\]>]{1,30}[)\]>])?)\*{0,2}"
    r"(?:(?: {0,40}(?:[:=|\t]| [-–] )|\s\s)[\s:=|*]*(?P<value>.*)|\s*)",
    re.I,
)
_TAGS = {
    8: "version", 49: "sender", 56: "target", 50: "sender_sub", 57: "target_sub", 108: "heartbeat", 141: "resets",
    553: "username", 1137: "application",
}  # fmt: skip
_ADDRESS = re.compile(r"(?:([\w+]+)://)?(localhost|[\w-]+(?:\.[\w-]+)+)(?::(\d{1,5}))?/?", re.ASCII).fullmatch
_SECURE = re.compile(r"(?i)(?<!non-)(?<!no )(?<!non )(?<!without )(ssl|tls)").search
_NO_VALUE = re.compile(r"(?i)[(<\[].*|\*+|x{3,}|n/?a|none|tb[acd]|-+").fullmatch


class Details(NamedTuple):
    values: dict[str, str]  # by the names of the profile form's rows
    several: list[str]  # those for which the text has other values too


def read_details(text: str) -> Details:
    found: dict[str, list[str]] = {}
    for name, label, written in _entries(text[:MOST_CHARACTERS]):
        for key, value in _values(name, label, written):
            found.setdefault(key, []).append(value)
    values = {name: every[0] for name, every in found.items()}
    application = values.pop("application", "")
    if values.get("version", TRANSPORT) == TRANSPORT and (application or "version" in values):
        values["version"] = over_fixt(application or "FIX.5.0SP2")
    several = [name for name in values if name not in ("version", "tls") and len(set(found[name])) > 1]
    return Details(values, several)


def _entries(text: str) -> Iterator[tuple[str, str, str]]:
    """A name, its label and its value. A table that was copied from a page has the value on the next line."""
    lines = [line.strip()[:400] for line in text.replace("\xa0", " ").splitlines() if line.strip()]
    matches = list(map(_ENTRY.fullmatch, lines))
    for at, found in enumerate(matches):
        if found:
            name = next(name for name in _LABELS if found[name])
            following = lines[at + 1] if at + 1 < len(lines) and not matches[at + 1] else ""
            value = found["value"] or (following if len(following.split()) <= 2 and not following.endswith(":") else "")
            yield name, found[name] + found["remark"], value.rstrip("| \t")
    if logon := next((line for line in lines if re.search(r"8=FIX.*\D35=A\W", line)), ""):
        fields = re.findall(r"(?<![\w.])(\d{1,5})=([^|\x01^\s]+)", logon.replace("^A", "|"))
        yield from ((_TAGS[int(tag)], "", value) for tag, value in fields if int(tag) in _TAGS)


def _values(name: str, label: str, written: str) -> Iterator[tuple[str, str]]:
    words = written.split() or [""]
    word = words[0] if name in ("password", "secret_key") else words[0].strip("\"'`*,;").removesuffix(".")
    if name in ("tls", "resets"):
        if re.match(r"(?i)(no?|none|not|false|off|disabled|plain\w*)\b", written):
            yield name, "no" if name == "tls" else "never"
        elif re.match(r"(?i)(y|yes|true|on|enabled|required|mandatory)\b|tls|ssl|v?1\.[23]", written):
            yield name, "yes" if name == "tls" else "on logon"
    elif name in ("version", "application"):
        if version := _version(written, by_code=name == "application"):
            yield name, version
    elif not word or _NO_VALUE(word):
        return
    elif name in ("host", "backups"):
        if (address := _ADDRESS(word)) and not (address[1] or "").startswith("http"):
            yield name, f"{address[2]}:{address[3]}" if name == "backups" and address[3] else address[2]
            port = address[3] or "".join(re.findall(r"(?i)\bport:? ?(\d{1,5})", written)[:1])
            yield from [("port", port)] if port and name == "host" else []
            yield from [("tls", "yes")] if _SECURE(f"{label} {address[1]} {' '.join(words[1:])}") else []
    elif name == "port":
        ports = re.findall(r"\b(\d{2,5})\b([^,;/\d]*)", written)
        secure = [port for port, remark in ports if _SECURE(f"{label} {remark}")]
        yield from [("port", secure[0]), ("tls", "yes")] if secure else [("port", port) for port, _ in ports[:1]]
    elif name == "heartbeat":
        yield from [(name, seconds) for seconds in re.findall(r"^\d{1,6}", word)]
    elif len(words) == 1 or words[1][0] in "([-–":  # more words are a sentence, such as "sent by phone"
        yield name, word


def _version(written: str, *, by_code: bool) -> str:
    by_number = {code: version for version, code in APPL_VER_IDS.items()}
    if by_code and (code := re.match(r"\d{1,2}(?![.\d])", written)):
        return by_number.get(code[0], "")
    found = re.search(r"(?i)(?<![\d.])(?:FIX[. ]?)?(4\.[0-4]|5\.0)(?:[. ]?(SP[12]))?", written.replace("FIX.", "FIX "))
    version = f"FIX.{found[1]}{(found[2] or '').upper()}" if found else ""
    if "FIXT" in written.upper():
        return over_fixt(version) if version in APPL_VER_IDS else TRANSPORT
    return version if version in APPL_VER_IDS else ""
