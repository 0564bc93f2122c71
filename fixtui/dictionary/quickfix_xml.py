"""Reads a dictionary in QuickFIX's XML format."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NoReturn
from xml.parsers import expat

from fixtui.dictionary.library import latest
from fixtui.dictionary.model import MAX_GROUP_DEPTH, Spec
from fixtui.errors import InputError, did_you_mean
from fixtui.wire import visible

MAX_DICTIONARY_BYTES = 32 * 1024 * 1024
MAX_MESSAGE_MEMBERS = 200_000
_MOST_WARNINGS = 5
_MAX_NESTING = 4 * MAX_GROUP_DEPTH  # groups and components together


@dataclass
class _Element:
    name: str
    attributes: dict[str, str]
    line: int
    children: list["_Element"] = field(default_factory=list)

    def section(self, name: str) -> list["_Element"]:
        return [item for child in self.children if child.name == name for item in child.children]


def read_xml(path: Path, warnings: list[str] | None = None) -> Spec:
    """With a list for `warnings`, a name that the file uses and does not define is no reason to refuse it."""
    return _Reader(path, read_bytes(path), warnings).spec()


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(MAX_DICTIONARY_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot read this dictionary: {error.strerror}.") from None
    if len(data) > MAX_DICTIONARY_BYTES:
        raise InputError(f"{path}: a dictionary may be {MAX_DICTIONARY_BYTES >> 20} MB at most.")
    return data


def parse_xml(path: Path, data: bytes, warnings: list[str] | None = None) -> Spec:
    """`path` is for errors."""
    return _Reader(path, data, warnings).spec()


class _Reader:
    def __init__(self, path: Path, data: bytes, warnings: list[str] | None) -> None:
        self._path, self._warnings = path, warnings
        self._undefined: set[str] = set()
        self._fields: dict[str, list[Any]] = {}
        self._root = self._parse(data.removeprefix(b"\xef\xbb\xbf").lstrip())
        self._tags: dict[str, int] = {}
        self._components = {self._get(item, "name"): item for item in self._root.section("components")}
        self._sizes: dict[str, tuple[int, int]] = {}

    def spec(self) -> Spec:
        root = self._root
        if root.name != "fix" or not root.section("fields"):
            self._fail(root.line, "this is not a QuickFIX dictionary: it needs <fix> with <fields> inside.")
        self._fields = dict(map(self._field, root.section("fields")))
        for element in [*root.section("messages"), *root.children]:
            if element.name in ("message", "header", "trailer"):
                self._measure(element, 0)
        spec: Spec = {
            "version": self._version(),
            "fields": self._fields,
            "header": self._members(root.section("header")),
            "trailer": self._members(root.section("trailer")),
            "messages": {
                self._get(item, "msgtype"): [self._get(item, "name"), self._members(item.children)]
                for item in root.section("messages")
            },
            "components": {name: self._members(self._components[name].children) for name in self._sizes},
        }
        lenient = (
            one for one in root.section("fields") if one.attributes.get("allowOtherValues", "").lower() == "true"
        )
        if open_enums := [int(one.attributes["number"]) for one in lenient]:
            spec["open_enums"] = open_enums
        if self._warnings is not None and (more := len(self._undefined) - _MOST_WARNINGS) > 0:
            self._warnings.append(f"{self._path.name} uses {more:,} more names that it does not define.")
        return spec

    def _version(self) -> str:
        said = self._root.attributes
        pack = said.get("servicepack", "0")
        version = f"{said.get('type', 'FIX')}.{said.get('major', '4')}.{said.get('minor', '4')}"
        return "FIX.Latest" if "latest" in version.lower() else version + ("" if pack == "0" else f"SP{pack}")

    def _field(self, element: _Element) -> tuple[str, list[Any]]:
        name, number = self._get(element, "name"), self._get(element, "number")
        if not re.fullmatch(r"[0-9]{1,9}", number):
            self._fail(element.line, f'the number of {name} is "{number}". It must be a whole number.')
        self._tags[name] = int(number)
        enums = {self._get(item, "enum"): item.attributes.get("description", "") for item in element.children}
        return str(int(number)), [name, element.attributes.get("type", "STRING").upper(), enums]

    def _members(self, elements: list[_Element]) -> list[Any]:
        members: list[Any] = []
        for element in elements:
            name = self._get(element, "name")
            required = int(element.attributes.get("required", "N").upper() == "Y")
            if element.name == "component":
                members += [[name, required]] if name in self._components else []
            elif name not in self._tags and not self._borrow(name, element.line):
                continue
            elif element.name == "group":
                members.append([self._tags[name], required, self._members(element.children)])
            else:
                members.append([self._tags[name], required])
        return members

    def _borrow(self, name: str, line: int) -> bool:
        """Takes the standard's definition for a field that has none, if the standard has that name."""
        if name in self._undefined:
            return False
        tag = latest().tag_of(name)
        is_standard = tag is not None and latest().names[tag] == name and str(tag) not in self._fields
        self._report_undefined(line, name, "fields", self._tags, f"It is read as tag {tag}." if is_standard else "")
        if tag and is_standard:
            self._tags[name], self._fields[str(tag)] = tag, latest().spec["fields"][str(tag)]
        return is_standard

    def _report_undefined(self, line: int, name: str, section: str, known: Iterable[str], outcome: str = "") -> None:
        if name not in self._undefined and len(self._undefined) < _MOST_WARNINGS:
            problem = f'"{name}" is not in <{section}>.{"" if outcome else did_you_mean(name, known)}'
            if self._warnings is None:
                self._fail(line, problem)
            self._warnings.append(f"{self._path.name}, line {line}: {problem} {outcome or 'It is left out.'}")
        self._undefined.add(name)

    def _measure(self, element: _Element, nesting: int) -> tuple[int, int]:
        """Members and levels of groups once components are expanded, refused beyond the limits."""
        if nesting > _MAX_NESTING:
            self._fail(element.line, "components contain themselves, or nest too deeply.")
        members = levels = 0
        for child in element.children:
            if child.name == "component":
                name = self._get(child, "name")
                if name not in self._components:
                    self._report_undefined(child.line, name, "components", self._components)
                    continue
                if name not in self._sizes:
                    self._sizes[name] = self._measure(self._components[name], nesting + 1)
                inner = self._sizes[name]
            else:
                inner = self._measure(child, nesting + 1)
            members += 1 + inner[0]
            levels = max(levels, inner[1] + (child.name == "group"))
        if levels > MAX_GROUP_DEPTH:
            self._fail(element.line, f"groups may nest {MAX_GROUP_DEPTH} levels deep at most.")
        if members > MAX_MESSAGE_MEMBERS:
            self._fail(element.line, f"a message may have {MAX_MESSAGE_MEMBERS:,} members at most.")
        return members, levels

    def _parse(self, data: bytes) -> _Element:
        parser = expat.ParserCreate()
        stack = [_Element("", {}, 1)]

        def start(name: str, attributes: dict[str, str]) -> None:
            if len(stack) > _MAX_NESTING:
                self._fail(parser.CurrentLineNumber, f"groups may nest {MAX_GROUP_DEPTH} levels deep at most.")
            cleaned = {key: visible(value.strip()) for key, value in attributes.items()}
            stack[-1].children.append(element := _Element(name, cleaned, parser.CurrentLineNumber))
            stack.append(element)

        parser.StartElementHandler = start
        parser.EndElementHandler = lambda _: stack.pop()
        parser.EntityDeclHandler = lambda *_: self._fail(parser.CurrentLineNumber, "XML entities are not accepted.")
        try:
            parser.Parse(data, True)
        except expat.ExpatError as error:
            self._fail(error.lineno, f"this is not well-formed XML: {expat.ErrorString(error.code)}.")
        except (LookupError, ValueError) as error:
            self._fail(1, f"cannot read its encoding: {error}. Save it as UTF-8.")
        return stack[0].children[0]

    def _get(self, element: _Element, attribute: str) -> str:
        if attribute not in element.attributes:
            self._fail(element.line, f'<{element.name}> needs a "{attribute}" attribute.')
        return element.attributes[attribute]

    def _fail(self, line: int, problem: str) -> NoReturn:
        raise InputError(f"{self._path}, line {line}: {problem}")
