"""Picks a session's details out of a counterparty's welcome mail, its session sheet, or a sample Logon."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

from fixtui.dictionary.library import APPL_VER_IDS, TRANSPORT, over_fixt
from fixtui.profiles.mail_tables import unfolded

MOST_CHARACTERS = 200_000
# The writer is the counterparty, so "our" CompID is the target. FIX's own names are taken as the reader must send them.
_THEIRS, _OURS = r"(?:our|broker|server|exchange|venue|acceptor)(?:'s)?", r"(?:your|client|customer|initiator)(?:'s)?"
_LABELS = {
    "sender": rf"{_OURS} ?(?:sender ?)?comp ?id|{_THEIRS} ?target ?comp ?id|sender ?comp(?:any)? ?id"
    r"|service ?account ?id",
    "target": rf"{_THEIRS} ?(?:sender ?)?comp ?id|(?:{_OURS} ?)?target ?comp(?:any)? ?id",
    "sender_sub": r"(?:your )?sender ?sub ?id",
    "target_sub": r"(?:your )?target ?sub ?id",
    "backups": r"(?:backup|secondary|failover|dr) ?(?:host ?(?:name)?|server|ip(?: address)?|address|gateway)",
    "port": r"(?:socket ?connect ?|(?:fix|tcp|ssl|tls|server|primary|target|trading|order entry) )?port(?: number)?",
    "host": r"(?:socket ?connect ?|(?:fix|server|primary|target|gateway|ssl|tls) )?"
    r"(?:host ?(?:name)?(?: ?/ ?ip)?|ip(?: address)?|address|server|endpoint|gateway|url)"
    r"(?: ?(?:[/:&,]|and) ?port)?",
    "version": r"(?:fix |protocol |fix protocol )?version|begin ?string|protocol",
    "application": r"default ?appl ?ver ?id",
    "heartbeat": r"heart ?beat(?: interval)?|heart ?bt ?int",
    "username": r"(?:your )?(?:fix )?(?:user ?(?:name|id)?|login(?: id)?)",
    "password": r"(?:your )?(?:fix |api )?(?:password|passphrase)",
    "access_key": r"(?:api|access) ?(?:key|id)",
    "secret_key": r"(?:api |client )?secret(?: ?key)?|signing ?key",
    "license": r"(?:app(?:lication)? )?licen[cs]e(?: (?:code|key))?",
    "account": r"(?:trading )?account(?: (?:id|number|no))?|portfolio(?: ?id)?",
    "production": r"environment",
    "tls": r"(?:use |socket ?use ?)?(?:ssl ?/ ?tls|tls ?/ ?ssl|ssl|tls|encryption)(?: ?(?:enabled|required))?",
    "resets": r"reset ?(?:seq ?num ?flag|on ?logon|sequence numbers(?: on logon)?)",
}
_ENTRY = re.compile(
    r"[\s>*•·|-]{0,12}(?:"
    + "|".join(f"(?P<{name}>{label})" for name, label in _LABELS.items())
    + r")(?!\w)(?P<remark>(?: ?[(\[<][^)\]>]{1,30}[)\]>])?)\*{0,2}"
    r"(?:(?: {0,40}(?:[:=|\t]| [-–] )|\s\s| is(?= \S*[\d_]\S*$))[\s:=|*]*(?P<value>.*)|\s*)",
    re.I,
)
_TAGS = {
    8: "version", 49: "sender", 56: "target", 50: "sender_sub", 57: "target_sub", 108: "heartbeat", 141: "resets",
    553: "username", 1137: "application",
}  # fmt: skip
_ADDRESS = re.compile(r"(?:([\w+]+)://)?(localhost|[\w-]+(?:\.[\w-]+)+)(?:[:/](\d{1,5}))?/?", re.ASCII).fullmatch
_SECURE = re.compile(r"(?i)(?<!non-)(?<!no )(?<!non )(?<!without )(ssl|tls)").search
_NO_VALUE = re.compile(r"(?i)[(<\[].*|\*+|x{3,}|n/?a|none|tb[acd]|-+").fullmatch
_TELLS_WHERE = re.compile(
    r"(?i)\b(sen[dt]|separate\w*|phone|call|sms|e-?mail\w*|provided?|supplied|given|shared|will|follows?|see|same|as|"
    r"ask|via|by|your|our|be|not|no|attached|below|above|request|required|contact|password)\b"
).search
_STAGE = re.compile(
    r"(?i)(?<![a-z])(?:(?P<test>(?:non|pre)[- ]?prod\w*|uat|test(?:ing)?|demo|cert(?:ification)?|sandbox|staging|qa|"
    r"sim(?:ulation)?|paper|conformance)|(?P<production>prod(?:uction)?|(?<!go )(?<!go-)live))(?![a-z])"
).search
_STAGE_BEHIND = re.compile(
    r"(?i)\b(pass(ed|ing)|complet(ed|ing|ion of)|finished|after|following)( (your|the|our))?"
    r"( (uat|cert\w*|conformance|test\w*))+"
).sub
_ONLY_A_VERSION = re.compile(r"(?i)[\s*•·-]{0,12}FIXT?[. ]?\d\.\d( ?SP\d)?\.?").fullmatch
_FROM_THEIR_SIDE = re.compile(r"(?i)\b(from|on) our (side|end|perspective|point of view)\b").search
_MENTIONS_TLS = re.compile(
    r"(?i)\b(tls|ssl|stunnel)|\bencrypted (connection|session)|\bconnections? .{0,20}encrypted"
).search
_DOES_WITHOUT = re.compile(
    r"(?i)\boptional|\bnon-?\s?(tls|ssl)|\b(no|without) (tls|ssl)|"
    r"n(o|'|’)t (be )?(use|need|require|support|enable|offer)"
).search
_REFUSES = re.compile(
    r"(?i)\b(must|mandatory|refused|rejected|dropped|not (be )?(accepted|allowed|permitted))\b"
).search
_NAMING = ("host", "port", "sender", "target")  # where one comes again, another session begins
_MOST_BLOCKS, _MOST_NAMED = 300, 5
_LONGEST_HEADING = 8  # words


class Details(NamedTuple):
    values: dict[str, str]  # by the names of the profile form's rows
    several: list[str]  # those for which the text has other values too
    remarks: list[str]


@dataclass
class _Block:
    heading: str = ""
    is_apart: bool = True  # an empty line is before it
    found: list[tuple[str, str]] = field(default_factory=list)

    @property
    def names(self) -> set[str]:
        return {name for name, _ in self.found}

    @property
    def stage(self) -> str:
        return "production" if "production" in self.names else _stage(self.heading)


def read_details(text: str) -> Details:
    """Of several sessions it takes one, and never production where there is another."""
    lines = [line.strip()[:400] for line in text[:MOST_CHARACTERS].replace("\xa0", " ").splitlines()]
    lines = [part for line in unfolded(lines, _is_label, lambda cell: bool(_stage(cell))) for part in _headed(line)]
    sessions, common = _sessions(list(islice(_blocks(lines), _MOST_BLOCKS)))
    chosen = min(sessions, key=lambda one: ["test", "", "production"].index(one.stage))
    found: dict[str, list[str]] = {}
    for name, value in [*chosen.found, *common, *_from_logon(lines)]:
        found.setdefault(name, []).append(value)
    if found and (versions := [_version(line, by_code=False) for line in lines if _ONLY_A_VERSION(line)]):
        found.setdefault("version", versions)
    values = {name: every[0] for name, every in found.items() if every[0]}
    if secure_port := values.pop("secure_port", ""):
        values |= {"port": secure_port, "tls": "yes"}
    application = values.pop("application", "")
    if values.get("version", TRANSPORT) == TRANSPORT and (application or "version" in values):
        values["version"] = over_fixt(application or "FIX.5.0SP2")
    settled = ("version", "tls", "port" if secure_port else "")
    several = [name for name in values if name not in settled and len(set(found.get(name, ()))) > 1]
    remarks = [_choice(sessions, chosen)] if len(sessions) > 1 else []
    if chosen.stage == "production":
        values["production"] = "yes"
    if {"sender", "target"} <= values.keys() and any(map(_FROM_THEIR_SIDE, lines)):
        remarks.append("The text is written from the counterparty's side, so check that the CompIDs are not swapped.")
    if " " in values.get("password", ""):
        remarks.append("The password has spaces, so its whole line is used.")
    if values:
        remarks += _mind_tls(lines, values)
    return Details(values, several, remarks)


def _is_label(text: str) -> bool:
    return (found := _ENTRY.fullmatch(text)) is not None and not found["value"] and not found["production"]


def _headed(line: str) -> list[str]:
    """A line such as "Production host: …" is a block of its own."""
    stage, _, rest = line.partition(" ")
    found = _ENTRY.fullmatch(rest) if stage.isalpha() and _stage(stage) else None
    return [stage, rest, ""] if found and found["value"] and not found["production"] else [line]


def _stage(text: str) -> str:
    """By its first such word, as in "Production (not before certification)"."""
    return (found.lastgroup or "") if (found := _STAGE(_STAGE_BEHIND("", text))) else ""


def _blocks(lines: list[str]) -> Iterator[_Block]:
    """Each run of labelled lines. A table that was copied from a page has a value on the line after its label."""
    places = [at for at, line in enumerate(lines) if line]
    matches = [_ENTRY.fullmatch(lines[at]) for at in places]
    block, taken = _Block(), -1
    for turn, (at, found) in enumerate(zip(places, matches, strict=True)):
        if turn == taken:
            continue
        is_apart = at > 0 and not lines[at - 1]
        if block.found and (is_apart or not found or found["production"]):
            yield block
            block = _Block(is_apart=is_apart)
        if not found:
            heading = lines[at].strip("#*=-:[] ")
            is_short = len(heading.split()) <= _LONGEST_HEADING or lines[at].endswith(":")
            if heading and is_short and (_stage(heading) or not block.stage):
                block.heading = heading
            continue
        name, value = next(name for name in _LABELS if found[name]), found["value"]
        following = lines[places[turn + 1]] if turn + 1 < len(places) and not matches[turn + 1] else ""
        if not value and following and len(following.split()) <= 2 and not following.endswith(":"):
            value, taken = following, turn + 1
        if name == "production":
            block.heading = value or ""
        block.found += _values(name, found[name] + found["remark"], (value or "").rstrip("| \t"))
    if block.found:
        yield block


def _sessions(blocks: list[_Block]) -> tuple[list[_Block], list[tuple[str, str]]]:
    """The sessions, and what holds for them all."""
    counts = Counter(name for block in blocks for name in block.names)
    repeated = {name for name in _NAMING if counts[name] > 1}
    sessions: list[_Block] = []
    common: list[tuple[str, str]] = []
    last = max((at for at, block in enumerate(blocks) if block.names & repeated), default=len(blocks))
    for at, block in enumerate(blocks):
        is_shared = all(counts[name] == 1 for name in block.names) and not block.stage
        same_stage = next((one for one in reversed(sessions) if block.stage and one.stage == block.stage), None)
        if repeated and is_shared and (not sessions or (block.is_apart and at > last)):
            common += block.found
        elif not sessions or block.names & repeated & sessions[-1].names:
            sessions.append(block)
        elif same_stage or not block.stage or not sessions[-1].stage:
            into = same_stage or sessions[-1]
            into.heading = block.heading if block.stage and not into.stage else into.heading
            into.found += block.found
        else:
            sessions.append(block)
    return sessions or [_Block()], common


def _choice(sessions: list[_Block], chosen: _Block) -> str:
    def name(at: int) -> str:
        # A longer line may be a sentence with a secret in it.
        words = re.split(r"[(:,.]", sessions[at].heading)[0].split()
        return f'"{" ".join(words)}"' if 0 < len(words) <= 3 else f"number {at + 1}"

    others = ", ".join([name(at) for at, one in enumerate(sessions[:_MOST_NAMED]) if one is not chosen])
    taken = name(next(at for at, one in enumerate(sessions) if one is chosen))
    return f"The text has {len(sessions):,} sessions, and this is {taken}. For {others}, paste only that part."


def _mind_tls(lines: list[str], values: dict[str, str]) -> list[str]:
    """What the text says of TLS outside the rows. In doubt it is on: that can fail, but gives no password away."""
    mentions = [part for line in lines for part in re.split(r"[.;] ", line) if _MENTIONS_TLS(part)]
    sentences = [part for part in mentions if not _ENTRY.fullmatch(part)]
    demands = [part for part in sentences if _REFUSES(part) or not _DOES_WITHOUT(part)]
    remarks = []
    if demands and values.get("tls") == "no":
        remarks.append("One line says no TLS, and another mentions TLS, so TLS is on.")
    elif demands and "tls" not in values:
        remarks.append("The text mentions TLS, so TLS is on.")
    elif mentions and "tls" not in values:
        remarks.append("The text mentions TLS, but does not require it. Without TLS, a password is sent unencrypted.")
    if demands:
        values["tls"] = "yes"
    versions = [re.findall(r"(?<![\d.])1\.([0-3])(?!\.?\d)", part) for part in mentions]
    if values.get("tls") == "yes" and ["3"] in versions and ["2"] not in versions:
        values["min_version"] = "1.3"
    return remarks


def _from_logon(lines: list[str]) -> Iterator[tuple[str, str]]:
    logon = next((line for line in lines if re.search(r"8=FIX.*\D35=A\W", line)), "")
    for tag, value in re.findall(r"(?<![\w.])(\d{1,5})=([^|\x01^\s]+)", logon.replace("^A", "|")):
        yield from _values(_TAGS[int(tag)], "", value) if int(tag) in _TAGS else ()


def _values(name: str, label: str, written: str) -> Iterator[tuple[str, str]]:
    words = written.split() or [""]
    word = words[0] if name in ("password", "secret_key") else words[0].strip("\"'`*,;").removesuffix(".")
    if name == "production":
        yield from [(name, "yes")] if _stage(written) == "production" else []
    elif name in ("tls", "resets"):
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
            beside = re.findall(r"(?i)(?:\bport:?|^\S+ ?[/:,]) ?(\d{2,5})\b(?!\.\d)", written)
            port = address[3] or "".join(beside[:1])
            yield from [("port", port)] if port and name == "host" else []
            yield from [("tls", "yes")] if _SECURE(f"{label} {address[1]} {' '.join(words[1:])}") else []
    elif name == "port":
        ports = re.findall(r"\b(\d{2,5})\b([^,;/\d]*)", written)
        secure = [port for port, remark in ports if _SECURE(f"{label} {remark}")]
        yield from (
            [("port", secure[0]), ("secure_port", secure[0])] if secure else [("port", port) for port, _ in ports[:1]]
        )
    elif name == "heartbeat":
        yield from [(name, seconds) for seconds in re.findall(r"^\d{1,6}", word)]
    elif len(words) == 1 or words[1][0] in "([-–":  # more words are a sentence, such as "sent by phone"
        yield name, word
    elif name == "password" and not _TELLS_WHERE(written):
        yield name, written


def _version(written: str, *, by_code: bool) -> str:
    by_number = {code: version for version, code in APPL_VER_IDS.items()}
    if by_code and (code := re.match(r"\d{1,2}(?![.\d])", written)):
        return by_number.get(code[0], "")
    found = re.search(r"(?i)(?<![\d.])(?:FIX[. ]?)?(4\.[0-4]|5\.0)(?:[. ]?(SP[12]))?", written.replace("FIX.", "FIX "))
    version = f"FIX.{found[1]}{(found[2] or '').upper()}" if found else ""
    if "FIXT" in written.upper():
        return over_fixt(version) if version in APPL_VER_IDS else TRANSPORT
    return version if version in APPL_VER_IDS else ""
