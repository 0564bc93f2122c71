"""`batch`."""

import re
from datetime import tzinfo

from fixtui.client.scope import current_scope
from fixtui.commands.command import Action, Arguments, Result, command
from fixtui.commands.edits import parse_edits
from fixtui.errors import Failure, plural, quoted
from fixtui.profiles.schedule import zone_named
from fixtui.session import State
from fixtui.venues.home import home_expanded

_LAST_ROW = 10**9


@command(
    "batch FILE [TEMPLATE] [EDITS] [at RATE/s] [check]",
    "Send each row of a CSV or xlsx. Also: sheet NAME, rows 5-9, decimal comma, visible, encoding NAME, zone NAME.",
    "Messages",
)
def batch(arguments: Arguments) -> Action:
    """The file is read here, so that a script with a bad one sends nothing at all."""
    from fixtui.commands.batch.plan import listing, outlook, plan
    from fixtui.commands.batch.rows import read_batch
    from fixtui.commands.batch.sending import Sender, ask
    from fixtui.commands.batch.table import Choices

    client, bench = arguments.client, arguments.bench
    path = home_expanded(arguments.take("The file").text)
    sheet, rate = arguments.option("sheet"), _rate(arguments)
    choices = Choices(
        sheet.text if sheet else "",
        _rows(arguments),
        _decimal(arguments),
        _flag(arguments, "visible"),
        _encoding(arguments),
        _zone(arguments),
    )
    only_checks, name = _flag(arguments, "check"), arguments.name()
    template = name.text if name else "limit-order"
    read = read_batch(path, choices, client, template, parse_edits(arguments.words, client.dictionary))

    def run() -> Result:
        client.settle()
        planned = plan(read, client)
        if only_checks:
            head = f"{read.title} has {plural(len(planned), 'message')}, and {outlook(planned)}. Nothing was sent."
            return Result("\n".join([head, *(text for _, text in listing(read, planned))]), "output")
        if client.state is not State.LOGGED_ON:
            raise Failure("Not logged on, so nothing was sent. Run `logon` first.")
        sender = Sender(read, planned, client, bench, current_scope())
        if sender.left:
            ask(read, sender.left, client, bench)
        is_reviewed = bench.face.confirm and bench.face.review
        for note in () if is_reviewed else read.notes:
            client.remark(f"{read.title}: {note}")
        return Result("\n".join(sender.send(rate)), "output")

    return run


def _flag(arguments: Arguments, keyword: str) -> bool:
    others = [word for word in arguments.words if word.quoted or word.text.lower() != keyword]
    is_given, arguments.words = len(others) < len(arguments.words), others
    return is_given


def _rate(arguments: Arguments) -> float | None:
    if not (word := arguments.option("at")):
        return None
    if not (found := re.fullmatch(r"([0-9]{1,7}(?:\.[0-9]{1,3})?)(?:/s)?", word.text)) or not float(found[1]):
        arguments.fail(f"{quoted(word.text)} is not a rate, such as 10/s or 0.5/s.")
    return float(found[1])


def _rows(arguments: Arguments) -> range | None:
    if not (word := arguments.option("rows") or arguments.option("row")):
        return None
    found = re.fullmatch(r"([0-9]{1,9})(?:(-)([0-9]{0,9}))?", word.text)
    rows = range(int(found[1]), int(found[3] or (_LAST_ROW if found[2] else found[1])) + 1) if found else None
    if not rows:
        arguments.fail(
            f"{quoted(word.text)} is not a range of rows. Write 5, 5-9 or 5-, as the spreadsheet numbers them."
        )
    return rows


def _encoding(arguments: Arguments) -> str:
    if not (word := arguments.option("encoding")):
        return ""
    try:
        b"text".decode(word.text, "replace")
    except (LookupError, ValueError):
        arguments.fail(f"{quoted(word.text)} is not an encoding, such as cp1250, cp1252, shift_jis or utf-8.")
    return word.text


def _zone(arguments: Arguments) -> tzinfo | None:
    from fixtui.commands.batch.dates import local_zone

    if not (word := arguments.option("zone")):
        return None
    try:
        return zone_named(word.text) or local_zone()
    except (LookupError, ValueError, OSError):
        arguments.fail(f"{quoted(word.text)} is not a time zone, such as UTC, local, +01:00 or America/New_York.")


def _decimal(arguments: Arguments) -> str:
    marks, word = {"point": ".", "comma": ","}, arguments.option("decimal")
    if word and word.text not in marks:
        arguments.fail('Write "decimal point" or "decimal comma".')
    return marks[word.text] if word else ""
