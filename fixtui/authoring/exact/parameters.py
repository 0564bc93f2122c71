"""The parameters of a FIXatdl strategy, as they go on the wire."""

from dataclasses import dataclass
from decimal import Decimal

from lxml.etree import _Element as Xml

from fixtui.authoring.draft import Member, Requirement, RequirementKind, Source
from fixtui.authoring.exact.standard import is_decimal, is_whole, quickfix_type
from fixtui.authoring.exact.xmlfile import XmlFile, attribute, is_true, number_of, text_of
from fixtui.wire import plain_number

_TYPE = "{http://www.w3.org/2001/XMLSchema-instance}type"
_NOT_SENT = ("", "{NULL}")


@dataclass(frozen=True, slots=True)
class Parameter:
    name: str
    tag: int  # 0 if it goes in the StrategyParameters group
    type: str
    element: Xml
    control: Xml | None  # on the order ticket
    source: Source
    wire_values: dict[str, str]  # by the id of an EnumPair, or by "true" and "false"; "" if nothing is sent
    meanings: dict[str, str]  # by the wire value

    @property
    def is_required(self) -> bool:
        return attribute(self.element, "use") == "required" and "" not in self.wire_values.values()

    @property
    def is_numeric(self) -> bool:
        return is_decimal(self.type) or is_whole(self.type)

    @property
    def constant(self) -> str:
        return self.on_the_wire(attribute(self.element, "constValue")) if self.has_no_time_zone else ""

    @property
    def has_no_time_zone(self) -> bool:
        return "TIME" not in self.type

    def on_the_wire(self, value: str) -> str:
        if is_true(self.element, "multiplyBy100") and number_of(value) is not None:
            return plain_number(Decimal(value) * 100)
        return value if value in self.meanings else self.wire_values.get(value, value)

    def limit(self, name: str) -> float | None:
        return number_of(self.on_the_wire(attribute(self.element, name))) if self.is_numeric else None


def parameters_of(strategy: Xml, file: XmlFile) -> list[Parameter]:
    controls = {attribute(control, "parameterRef"): control for control in strategy.iter("Control")}
    parameters = []
    for element in strategy.iter("Parameter"):
        name = file.needed(element, "name")
        tag = file.tag_in(element, "fixTag") if attribute(element, "fixTag") else 0
        kind, control = quickfix_type(_type_of(element)) or "STRING", controls.get(name)
        wire_values = {attribute(pair, "enumID"): attribute(pair, "wireValue") for pair in element.iterfind("EnumPair")}
        if kind == "BOOLEAN" and not wire_values:
            wire_values = {"true": element.get("trueWireValue", "Y"), "false": element.get("falseWireValue", "N")}
        wire_values = {key: "" if value in _NOT_SENT else value for key, value in wire_values.items()}
        items = [] if control is None else control.findall("ListItem")
        shown = {attribute(item, "enumID"): attribute(item, "uiRep") for item in items}
        meanings = {value: shown.get(key) or key.removeprefix("e_") for key, value in wire_values.items() if value}
        if (kind == "BOOLEAN" and set(meanings) - {"Y", "N"}) or (kind == "CHAR" and any(one[1:] for one in meanings)):
            kind = "STRING"
        parameters.append(Parameter(name, tag, kind, element, control, file.source(element), wire_values, meanings))
    return parameters


def _type_of(element: Xml) -> str:
    return attribute(element, _TYPE).rpartition(":")[2].removesuffix("_t")


def member_of(parameter: Parameter) -> Member:
    label = "" if parameter.control is None else attribute(parameter.control, "label")
    said = text_of(parameter.element.find("Description")) or label
    member = Member(parameter.tag, "required" if parameter.is_required else "optional", parameter.source, said)
    chosen = parameter.constant or _first_value(parameter)
    member.example, member.is_usual = chosen or _some_value(parameter), bool(parameter.constant)
    return member


def _first_value(parameter: Parameter) -> str:
    """What the order ticket starts with, if that is a value for the wire."""
    first = "" if parameter.control is None else attribute(parameter.control, "initValue")
    if parameter.wire_values:
        return parameter.wire_values.get(first, "")
    if not parameter.is_numeric:
        return first if parameter.has_no_time_zone else ""
    number, least, most = number_of(first), parameter.limit("minValue"), parameter.limit("maxValue")
    if number is None or parameter.type == "PERCENTAGE":  # a ticket shows it in other units
        return ""
    return first if (least is None or least <= number) and (most is None or number <= most) else ""


def _some_value(parameter: Parameter) -> str:
    if parameter.meanings:
        return next(iter(parameter.meanings))
    least, most = parameter.limit("minValue"), parameter.limit("maxValue")
    value = least if least else min(most, 1.0) if most is not None else None
    return "" if value is None else plain_number(Decimal(repr(value)))


def requirements_of(parameter: Parameter) -> list[Requirement]:
    """Without their types and conditions."""
    rules = []

    def add(kind: RequirementKind, least: float | None = None, most: float | None = None) -> Requirement:
        rules.append(rule := Requirement(kind, (), (parameter.tag,), parameter.source, min=least, max=most))
        return rule

    if parameter.is_required:
        add("required")
    least, most = parameter.limit("minValue"), parameter.limit("maxValue")
    if parameter.constant and is_decimal(parameter.type):
        least = most = number_of(parameter.constant)
    elif parameter.constant:
        add("one-of").values = (parameter.constant,)
    elif parameter.meanings and not _takes_other_values(parameter) and not is_decimal(parameter.type):
        add("one-of").values = tuple(parameter.meanings)
    if least is not None or most is not None:
        limits = add("between", least, most)
        if is_true(parameter.element, "multiplyBy100") and max(least or 0, most or 0) > 100:
            limits.doubt = "The limits are multiplied by 100, as the file says. Are they percentages already?"
    shortest, longest = (number_of(attribute(parameter.element, name)) for name in ("minLength", "maxLength"))
    if longest or (shortest and shortest > 1):
        add("length", shortest, longest)
    return rules


def _takes_other_values(parameter: Parameter) -> bool:
    return parameter.control is not None and _type_of(parameter.control) == "EditableDropDownList"
