"""Signed logons. What is signed, and how, is data in the venue's folder."""

import base64
import hashlib
import re
import secrets
from collections.abc import Iterator
from contextlib import suppress
from typing import Literal, NamedTuple

from msgspec.structs import force_setattr, replace

from fixtui.errors import InputError
from fixtui.venues import algorithms
from fixtui.venues.algorithms import PUBLIC_KEY, RSA, Algorithm, Hash, WrongKey
from fixtui.venues.tomlfile import Settings
from fixtui.wire import Message, format_timestamp, parse_timestamp

Encoding = Literal["base64", "base64url", "hex"]

_SLOT = re.compile(r"\{(\w+)\}")
_NONCE_SLOTS = ("seconds", "millis", "micros", "random")
_RANDOM_BYTES = 32
_SEPARATORS = {"SOH": "\x01", "a line feed": "\n", "CR LF": "\r\n", '"|"': "|", "nothing": ""}
_MILLIS_APART = 100  # how far from the field's time another reading of the clock is sought


class Mismatch(NamedTuple):
    """A signature that is not the key's."""

    right: str
    slip: str  # the common mistake that gives it, in words, if one does


class Nonce(Settings, frozen=True):
    tag: int
    text: str = "{millis}"

    def __post_init__(self) -> None:
        if wrong := next((slot for slot in _SLOT.findall(self.text) if slot not in _NONCE_SLOTS), None):
            raise ValueError(f"{{{wrong}}} is not one of its slots: {', '.join(_NONCE_SLOTS)}")

    def make(self, now: float) -> str:
        slots = {"seconds": int(now), "millis": int(now * 1e3), "micros": int(now * 1e6)}
        random = base64.b64encode(secrets.token_bytes(_RANDOM_BYTES)).decode()
        return _SLOT.sub(lambda found: str(slots.get(found[1], random)), self.text)

    def time_in(self, value: str) -> float | None:
        """For a nonce that starts with the time."""
        scale = (
            {"seconds": 1, "millis": 1e3, "micros": 1e6}.get(found[1]) if (found := _SLOT.match(self.text)) else None
        )
        number = re.match(r"[0-9]{1,20}", value)
        return int(number[0]) / scale if number and scale else None


class Signing(Settings, frozen=True):
    tag: int
    tags: tuple[int, ...] = ()  # whose values are signed
    parts: tuple[str, ...] = ()  # or else these texts, with {tag} for a value and {key} for the key
    algorithm: Algorithm = "hmac-sha256"
    other_algorithms: tuple[Algorithm, ...] = ()  # for other types of private key
    prehash: Hash | None = None  # the text's digest is signed, not the text
    credential: str = "secret_key"
    separator: str = "\x01"
    key_encoding: Literal["base64", "text"] = "base64"  # either alphabet, with or without padding
    encoding: Encoding = "base64"
    nonce: Nonce | None = None
    hidden: bool = False  # it could be used again by whoever sees it, so it is masked like a password
    unsigned_targets: tuple[str, ...] = ()  # the TargetCompIDs of sessions that need no signature

    def __post_init__(self) -> None:
        slots = [slot for part in self._parts for slot in _SLOT.findall(part)]
        if not slots:
            raise ValueError("it needs `tags` or `parts`, to say what is signed")
        if wrong := next((slot for slot in slots if slot != "key" and not re.fullmatch("[0-9]{1,9}", slot)), None):
            raise ValueError(f"{{{wrong}}} in `parts` must be a tag's number, or key")
        if self.algorithm.startswith("sha") and "key" not in slots:
            raise ValueError("a plain hash needs {key} among its `parts`")
        if self.other_algorithms and not {self.algorithm, *self.other_algorithms} <= set(PUBLIC_KEY):
            raise ValueError(f"with `other_algorithms`, each algorithm must be one of {', '.join(PUBLIC_KEY)}")
        if {52, self.nonce.tag if self.nonce else 52}.isdisjoint(self.signed_tags):
            force_setattr(self, "hidden", True)  # it is the same in every Logon

    @property
    def _parts(self) -> tuple[str, ...]:
        return self.parts or tuple(f"{{{tag}}}" for tag in self.tags)

    @property
    def signed_tags(self) -> list[int]:
        return [int(slot) for part in self._parts for slot in _SLOT.findall(part) if slot != "key"]

    @property
    def fresh_tags(self) -> tuple[int, ...]:
        """The fields that are made anew for each Logon."""
        return (self.nonce.tag, self.tag) if self.nonce else (self.tag,)

    def sign(self, message: Message, key: str) -> str:
        signature = algorithms.sign(self._for_key(key).algorithm, *self._inputs(message, key))
        return _encoded(signature, self.encoding)

    def mismatch(self, message: Message, key: str) -> Mismatch | None:
        return self._for_key(key)._mismatch(message, key)

    def _for_key(self, key: str) -> "Signing":
        """The type of a private key chooses the algorithm."""
        if self.algorithm not in PUBLIC_KEY:
            return self
        try:
            algorithm = algorithms.fitting((self.algorithm, *self.other_algorithms), self._key_bytes(key))
        except WrongKey as wanted:
            raise InputError(f"The credential {self.credential} must be {wanted}.") from None
        return replace(self, algorithm=algorithm, other_algorithms=())

    def _mismatch(self, message: Message, key: str) -> Mismatch | None:
        sent = message[self.tag]
        signature = _decoded(sent, self.encoding)
        if signature and self._gives(signature, message, key):
            return None
        slip = next(self._slips_in_writing(sent, message, key), "")
        if signature and not slip:
            tries = (*self._other_recipes(message), *self._other_values(message))
            slip = next((words for words, recipe, signed in tries if recipe._gives(signature, signed, key)), "")
        right = self.sign(message, key)
        return Mismatch("*" * len(right) if self.hidden else right, slip)

    def _gives(self, signature: bytes, message: Message, key: str) -> bool:
        with suppress(InputError):  # a recipe that decodes a key which is not base64
            return algorithms.verifies(self.algorithm, *self._inputs(message, key), signature)
        return False

    def _inputs(self, message: Message, key: str) -> tuple[bytes, bytes]:
        secret = self._key_bytes(key)

        def value(slot: re.Match[str]) -> str:
            return secret.decode("latin-1") if slot[1] == "key" else message[int(slot[1])]

        data = self.separator.join(_SLOT.sub(value, part) for part in self._parts).encode("latin-1", "replace")
        return hashlib.new(self.prehash, data).digest() if self.prehash else data, secret

    def _key_bytes(self, key: str) -> bytes:
        if self.key_encoding == "text":
            return key.strip().encode()  # a file may have left spaces around it
        bare = re.sub(r"-----[A-Z ]+-----|[\s=]", "", key).replace("-", "+").replace("_", "/")
        try:
            return base64.b64decode(bare + "=" * (-len(bare) % 4), validate=True)
        except ValueError:
            if self.algorithm in PUBLIC_KEY:
                return b""  # which is refused as the wrong kind of key
            raise InputError(f"The credential {self.credential} is not base64. Copy it as the venue gave it.") from None

    # Common mistakes, each in words.

    def _slips_in_writing(self, sent: str, message: Message, key: str) -> Iterator[str]:
        """Mostly the right bytes, written another way."""
        if sent == key.strip():
            yield "the key itself was sent in its place"
        plain, bare = _from_base64(sent), sent.rstrip("=")
        if "+" in sent or "/" in sent:
            as_base64 = (
                "it was written in plain base64" if self.encoding != "base64" else "the padding (=) was left off"
            )
        elif "-" in sent or "_" in sent:
            as_base64 = "it was written in base64url" if self.encoding != "base64url" else "the padding (=) was left on"
        elif self.encoding == "hex":
            as_base64 = "it was written in base64"
        else:
            as_base64 = f"the padding (=) was left {'off' if sent == bare else 'on'}"
        readings = {
            "a line break or a space was left in it" if re.search(r"\s", sent) else as_base64: plain,
            "it was written in hex": _decoded(sent.lower(), "hex"),
            "the digest was turned into hex before base64": _decoded(plain.decode("latin-1").lower(), "hex"),
            "Python's b'…' was sent around it": _decoded(sent[2:-1], self.encoding) if sent[:2] == "b'" else b"",
        }
        yield from (words for words, one in readings.items() if one and self._gives(one, message, key))

    def _other_recipes(self, message: Message) -> Iterator[tuple[str, "Signing", Message]]:
        parts, recipes = self._parts, dict[str, Signing]()
        for at, part in enumerate(parts):
            if len(parts) > 1 and (tag := _SLOT.search(part)) and tag[1] != "key":
                recipes[f"tag {tag[1]} was left out"] = replace(self, parts=(*parts[:at], *parts[at + 1 :]))
        for name, separator in _SEPARATORS.items():
            recipes[f"the values were joined with {name}"] = replace(self, separator=separator)
        recipes["a separator was added at the end"] = replace(self, parts=(*parts, ""))
        if len(parts) > 1:
            joined = (*parts[:-2], parts[-2] + parts[-1])
            recipes["the separator before the last value was left out"] = replace(self, parts=joined)
            recipes["the parts were put in the opposite order"] = replace(self, parts=parts[::-1])
        values = tuple(re.sub(r"^[0-9]+=", "", part) for part in parts)
        recipes["the values were signed without their tags"] = replace(self, parts=values)
        fields = tuple(re.sub(r"^\{([0-9]+)\}$", r"\1={\1}", part) for part in parts)
        recipes["each value was signed with its tag, as tag=value"] = replace(self, parts=fields)
        if self.prehash:
            recipes[f"the text was not hashed with {_spelt(self.prehash)} first"] = replace(self, prehash=None)
        else:
            recipes["the text was hashed with SHA-256 before it was signed"] = replace(self, prehash="sha256")
        if self.algorithm in RSA:
            other, name = ("rsa-pkcs1", "PKCS#1 v1.5") if self.algorithm == "rsa-pss" else ("rsa-pss", "PSS")
            recipes[f"it was padded with {name}"] = replace(self, algorithm=other)
        elif self.algorithm not in PUBLIC_KEY:
            recipes |= self._other_hashes()
        return ((words, recipe, message) for words, recipe in recipes.items() if recipe != self)

    def _other_hashes(self) -> dict[str, "Signing"]:
        recipes = {}
        if self.key_encoding == "text":
            recipes["the key was decoded from base64, not used as text"] = replace(self, key_encoding="base64")
        else:
            recipes["the key was used as text, not decoded first"] = replace(self, key_encoding="text")
        keyless = tuple(part for part in self._parts if part != "{key}")
        for name in ("hmac-sha256", "hmac-sha512") if any(map(_SLOT.search, keyless)) else ():
            recipes[f"it was made with {_spelt(name)}"] = replace(self, algorithm=name, parts=keyless)
        return recipes

    def _other_values(self, message: Message) -> Iterator[tuple[str, "Signing", Message]]:
        """Mostly an engine that fills the header in after the application has signed it."""
        tags = self.signed_tags
        signed = [(f"tag {tag} was signed as empty", tag, "") for tag in tags]
        if 34 in tags:
            numbers = {1, (message.seq or 1) - 1, (message.seq or 1) + 1}
            signed += [(f"MsgSeqNum was signed as {number}", 34, str(number)) for number in sorted(numbers)]
        if 52 in tags and (time := parse_timestamp(message[52])):
            whole, _, fraction = message[52].partition(".")
            signed += [("SendingTime was signed without its milliseconds", 52, whole)]
            signed += [("SendingTime was signed with three decimals", 52, f"{whole}.{fraction[:3]:0<3}")]
            words = "a different time was signed, {} ms {} SendingTime"
            for apart in (*range(-1, -_MILLIS_APART, -1), *range(1, _MILLIS_APART)):
                near = format_timestamp(time + (apart + 0.5) / 1000)
                signed.append((words.format(abs(apart), "before" if apart < 0 else "after"), 52, near))
        if self.nonce and self.nonce.tag in tags and re.fullmatch("[0-9]{1,20}", nonce := message[self.nonce.tag]):
            others = range(int(nonce) - _MILLIS_APART, int(nonce) + _MILLIS_APART)
            signed += [
                ("the signed nonce differs from the nonce that was sent", self.nonce.tag, str(n)) for n in others
            ]
        return ((words, self, message.replaced(tag, value)) for words, tag, value in signed if value != message[tag])


def _spelt(algorithm: str) -> str:
    return algorithm.upper().replace("SHA", "SHA" if "-" in algorithm else "SHA-")


def _encoded(signature: bytes, encoding: Encoding) -> str:
    if encoding == "base64url":
        return base64.urlsafe_b64encode(signature).decode().rstrip("=")
    return signature.hex() if encoding == "hex" else base64.b64encode(signature).decode()


def _decoded(text: str, encoding: Encoding) -> bytes:
    """Empty unless it is written exactly so."""
    with suppress(ValueError):
        signature = bytes.fromhex(text) if encoding == "hex" else _from_base64(text)
        if _encoded(signature, encoding) == text:
            return signature
    return b""


def _from_base64(text: str) -> bytes:
    """In either alphabet, whatever the padding and the line breaks."""
    bare = re.sub(r"[\s=]", "", text).replace("-", "+").replace("_", "/")
    with suppress(ValueError):
        return base64.b64decode(bare + "=" * (-len(bare) % 4), validate=True)
    return b""
