"""A workbook holds more than it shows, and shows more than it holds."""

import random
import re
import zipfile
from datetime import date, datetime
from pathlib import Path

import pytest
from openpyxl import Workbook
from openpyxl.styles import Font
from openpyxl.styles.numbers import BUILTIN_FORMATS

from fixtui import InputError

HEADER = ["Symbol", "Side", "OrderQty", "Price"]


def workbook(*rows, header=HEADER):
    book = Workbook()
    book.active.title = "Orders"
    for row in (header, *rows):
        book.active.append(row)
    return book, book.active


def with_cell(field, value, style):
    header = list(dict.fromkeys([*HEADER, field]))
    book, sheet = workbook(["X", "Buy", 1, 1], header=header)
    sheet.cell(2, header.index(field) + 1, value).number_format = style or "General"
    book.save("orders.xlsx")


def rewrite_sheet(change):
    with zipfile.ZipFile("orders.xlsx") as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile("orders.xlsx", "w") as archive:
        for name, data in parts.items():
            archive.writestr(name, change(data) if name.endswith("sheet1.xml") else data)


@pytest.mark.parametrize(
    ("field", "value", "style", "sent"),
    [
        ("Price", 0.1 + 0.2, "", "0.3"),
        ("Price", 151.26 - 151.25, "0.00", "0.01"),
        ("Price", 1.085, "", "1.085"),
        ("Price", 1410.5, '#,##0.00 "€";[Red]-#,##0.00', "1410.5"),
        *(("Price", 1410.0, BUILTIN_FORMATS[number], "1410") for number in (*range(1, 9), *range(37, 45))),
        ("Price", 1e-8, "", "0.00000001"),
        ("Price", "151,25", "", "151.25"),
        ("OrderQty", 1200000, "#,##0", "1200000"),
        ("OrderQty", 1.23e11, "0.00E+00", "123000000000"),
        ("ClOrdID", 123456789012345, "", "123456789012345"),
        ("Account", 123, "00000", "00123"),
        ("Account", "00123", "@", "00123"),
        ("Symbol", 7203, "", "7203"),
        ("Side", 2, "", "2"),
        ("LocateReqd", True, "", "Y"),
        ("ExpireDate", date(2027, 2, 3), "mm/dd/yy", "20270203"),
        ("ExpireDate", 20270203, "", "20270203"),
        ("ExpireTime", datetime(2027, 2, 3, 14, 30, 7), "yyyy-mm-dd hh:mm:ss", "20270203-14:30:07"),
        ("ExpireTime", datetime(2027, 2, 3), "yyyy-mm-dd hh:mm", "20270203-00:00:00"),
        ("MaturityMonthYear", date(2027, 12, 1), "mmm-yy", "202712"),
        ("MaturityMonthYear", 202712, "", "202712"),
    ],
)
def test_what_the_sheet_shows_is_sent(batch, field, value, style, sent):
    with_cell(field, value, style)
    assert batch()[0][field] == sent


@pytest.mark.parametrize(
    ("field", "value", "style", "words"),
    [
        ("Price", 151.256, "0.00", "is shown as 151.26"),
        *(("Price", 151.256, BUILTIN_FORMATS[number], "is shown as 151") for number in (*range(1, 9), *range(37, 45))),
        ("OrderQty", 99.6, "#,##0", "is shown as 100"),
        ("Price", 100 / 3, "", "more decimals than the sheet shows"),
        ("Price", 151.26 - 151.25, "", "more decimals than the sheet shows"),
        ("Price", 0.05, "0%", "is shown as 5%"),
        ("OrderQty", 5000, "#,##0,", "shown in thousands"),
        ("Price", date(2026, 5, 1), "d-mmm", "contains a date"),
        ("Price", "1.250", "@", "may be 1250 or 1.25"),
        ("Account", "#N/A", "", "error #N/A"),
        ("Account", "=A2", "", "without its result"),
        ("ClOrdID", 1234567890123456789, "", "15 digits"),
        ("Account", 123456, "000-000", "with other characters"),
        ("Symbol", date(2026, 3, 26), "d-mmm", "turned into a date"),
        ("MaturityMonthYear", date(2026, 12, 27), "d-mmm", "not a clear"),
        ("ExpireTime", date(2027, 2, 3), "yyyy-mm-dd", "not a UTC time"),
    ],
)
def test_what_it_shows_and_holds_differently_is_refused(batch, field, value, style, words):
    with_cell(field, value, style)
    with pytest.raises(InputError, match=f"orders.xlsx, sheet Orders, [A-E]2: {field} .*{words}"):
        batch()


def test_a_formula_gives_its_saved_result(batch):
    with_cell("Price", "=C2*2", "")
    rewrite_sheet(lambda xml: re.sub(rb"</f><v ?(/>|></v>)", b"</f><v>2.5</v>", xml))
    assert batch()[0]["Price"] == "2.5"


def test_what_is_hidden_is_never_sent(batch):
    book, sheet = workbook(*([name, "Buy", 1, 1, "A"] for name in "XYZ"), header=[*HEADER, "Account"])
    sheet.row_dimensions[3].hidden = True
    book.save("orders.xlsx")
    with pytest.raises(InputError, match="row 3: hidden"):
        batch()
    sheet.column_dimensions["E"].hidden = True
    book.save("orders.xlsx")
    with pytest.raises(InputError, match="column E: hidden"):
        batch()
    assert [(one[55], one.get(1)) for one in batch(words="visible")] == [("X", None), ("Z", None)]


def test_struck_and_merged_cells_are_refused(batch):
    book, sheet = workbook(*([name, "Buy", 1, 1, "A"] for name in "XYZ"), header=[*HEADER, "Account"])
    sheet["A2"].font = Font(strike=True)
    sheet.merge_cells("E3:E4")
    book.save("orders.xlsx")
    with pytest.raises(InputError, match=r"A2: .* struck through.*\nE4: Account is merged"):
        batch()


def test_the_sheet_with_the_table_is_found_and_two_need_a_choice(batch):
    book, sheet = workbook(["X", "Buy", 1, 1], ["Total", None, "=SUM(C2:C2)"])
    sheet.insert_rows(1, 2)
    sheet.insert_cols(1)
    sheet["B1"] = "Friday's orders"
    book.create_sheet("Read me", 0).append(["Fill in the next sheet"])
    other = book.create_sheet("Day 2")
    other.append(HEADER)
    other.append(["Y", "Sell", 2, 2])
    book.save("orders.xlsx")
    with pytest.raises(InputError, match='"Orders", "Day 2". Add `sheet NAME`'):
        batch()
    assert [one[55] for one in batch(words="sheet 'day 2'")] == ["Y"]
    other.sheet_state = "hidden"
    book.save("orders.xlsx")
    assert [one[55] for one in batch()] == ["X"]


def test_a_far_cell_or_another_format_is_refused_at_once(batch):
    book, sheet = workbook(["X", "Buy", 1, 1])
    sheet["XFD1048576"] = 1
    book.save("orders.xlsx")
    with pytest.raises(InputError, match="2,000,000 cells at most"):
        batch()
    workbook(["X", "Buy", 1, 1])[0].save("orders.xlsx")
    merged = b'</sheetData><mergeCells><mergeCell ref="F1:XFD1048576"/></mergeCells>'
    rewrite_sheet(lambda xml: xml.replace(b"</sheetData>", merged))
    with pytest.raises(InputError, match="2,000,000 cells at most"):
        batch()
    for data, words in ((b"\xd0\xcf\x11\xe0" + bytes(600), "old .xls"), (b"PK\x03\x04cut", "damaged")):
        Path("orders.xlsx").write_bytes(data)
        with pytest.raises(InputError, match=words):
            batch()


def test_a_damaged_sheet_gives_an_error_of_ours(batch):
    dice, refused = random.Random(1), 0

    def damage(xml):
        at = dice.choice([found.start() for found in re.finditer(rb'(?<=")[\w.]|(?<=>)\d', xml)])
        return xml[:at] + dice.choice([b"", b"0", b"-", b"99999999999", b"e", b"1e999", b"<"]) + xml[at + 1 :]

    for _ in range(100):
        with_cell("ExpireDate", date(2027, 2, 3), "yyyy-mm-dd")
        rewrite_sheet(damage)
        try:
            batch(words="check")
        except InputError:
            refused += 1
    assert 10 < refused < 100
