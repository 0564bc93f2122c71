"""CSV as people save it: the right value on the wire, or a refusal with the cell."""

import re
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fixtui import InputError
from fixtui.commands.batch.cells import Cell, Refused
from fixtui.commands.batch.numbers import Marks, NumberColumn

HEADER = "Symbol,Side,OrderQty,Price"


def terms(orders):
    return [(one[55], one[54], one[38], one.get(44)) for one in orders]


def numbers(separator, *rows):
    lines = [HEADER.split(","), *(["X", "Buy", f'"{qty}"', f'"{price}"'] for qty, price in rows)]
    return "\n".join(map(separator.join, lines))


@pytest.mark.parametrize(
    "text",
    [
        f"{HEADER}\nIBM,Buy,100,151.25\nSAP,Sell,2500,1410.5",
        "\ufeffsep=;\r\nOrders, Friday\r\n\r\nSYMBOL;side;Order Qty;price;\r\nIBM;BUY;100;151,25;\r\n;;;;\r\n"
        "SAP;sell;2.500;1.410,5;\r\nSumme;;2.600;;\r\n",
        "Account,12345\n55,54,38,44\nIBM,1,100.0,151.25\n# not today\nSAP,2,2500.00,1410.5\n",
        "Price (44), Qty, Buy/Sell, Tag 55, Notes\n$151.25, 100, Buy, IBM, x\n,,,,Section 2\n"
        '"1,410.5", "2,500", Sell, SAP,',
        f"{HEADER}\n55,54,38,44\nIBM,Buy,100,151.25000000000003\n{HEADER}\nSAP,Sell,2500,1410.5\nTotal,,2600,",
        "Ticker\tSide\tQuantity\tLimit price\t#Größe\n"
        "IBM\xa0\tBuy\t100\t151,25\t\nSAP\tSell\t2\xa0500\t1 410,5\t".encode("utf-16"),
        "Symbol|Side|38=OrderQty|Price|#Größe\nIBM|Buy|100|151.25 €|\nSAP|Sell|2'500|1'410.5|".encode("cp1252"),
    ],
    ids=range(7),
)
def test_the_same_orders_however_they_are_saved(batch, text):
    assert terms(batch(text)) == [("IBM", "1", "100", "151.25"), ("SAP", "2", "2500", "1410.5")]


@pytest.mark.parametrize(
    ("separator", "rows", "words", "sent"),
    [
        (",", [("5", "1.085")], "", ("5", "1.085")),
        (",", [("1.250", "43000.5")], "", ("1.250", "43000.5")),
        (",", [("1E-05", "0.30000000000000004")], "", ("0.00001", "0.3")),
        (",", [("1", "12345678.123456789012")], "", ("1", "12345678.123456789012")),
        (";", [("5", "1,085"), ("5", "0,5")], "", ("5", "1.085")),
        (";", [("1,250", "2"), ("0,5", "2")], "", ("1.250", "2")),
        (";", [("1.000", "1,085")], "decimal comma", ("1000", "1.085")),
        (";", [("1.000", "1,085")], "decimal point", ("1", "1085")),
        (";", [("1.234.567", "−,5")], "", ("1234567", "-0.5")),
    ],
)
def test_numbers_that_have_one_reading(batch, separator, rows, words, sent):
    assert terms(batch(numbers(separator, *rows), words))[0][2:] == sent


@pytest.mark.parametrize(
    ("separator", "rows", "words"),
    [
        (",", [("1,000", "5")], 'C2: OrderQty "1,000" may be 1000 or 1.'),
        (",", [("2.500", "5")], 'C2: OrderQty "2.500" may be 2500 or 2.5.'),
        (",", [("1", "1,250"), ("1", "151.25")], 'D2: Price "1,250" may be 1250 or 1.25.'),
        (";", [("1", "1.085")], 'D2: Price "1.085" may be'),
        (";", [("1", "1.085"), ("1", "151,25")], 'D2: Price "1.085" may be'),
        (";", [("1,000", "151,25")], 'C2: OrderQty "1,000" may be'),
        (";", [("1.500", "2"), ("0,5", "2")], 'C2: OrderQty "1.500" may be'),
        (";", [("1", "1.5"), ("1", "12,50")], 'D3: Price "12,50" is written for a decimal comma, but "1.5" in D2'),
        (",", [("1.23E+11", "1")], "C2: OrderQty .* has an exponent"),
        (",", [("1", "1.23457E-05")], "D2: Price .* has an exponent"),
        (",", [("1", "")], "D2: Price is empty"),
        (",", [("", "1")], "C2: OrderQty is empty"),
        (",", [("1", "=B2*2")], "D2: .* is a formula"),
        (",", [("1", "#DIV/0!")], "D2: .* is a spreadsheet's error"),
        *(
            (",", [("1", bad)], "D2: .* is not a number")
            for bad in ("5%", "(5)", "1k", "10²", "1,23,4", "nan", "-", ".")
        ),
    ],
)
def test_numbers_that_do_not_are_refused_with_their_cell(batch, separator, rows, words):
    with pytest.raises(InputError, match=words):
        batch(numbers(separator, *rows, ("1", "1")))


@given(
    st.lists(st.decimals(0, 10**7, places=3).map(Decimal.normalize), min_size=1, max_size=4),
    st.sampled_from([(".", ","), (".", ""), (".", "'"), (",", "."), (",", ""), (",", " ")]),
    st.sampled_from(["QTY", "PRICE"]),
)
def test_a_column_written_in_one_way_is_never_misread(values, marks, kind):
    texts = [f"{value:,f}".translate({ord("."): marks[0], ord(","): marks[1]}) for value in values]
    cells = [Cell(1, 1, text) for text in texts]
    column = NumberColumn(kind, Marks.of(cells), Marks.of(cells), "", has_commas_between_cells=marks[0] == ".")
    for cell, value in zip(cells, values, strict=True):
        try:
            assert Decimal(column.read(cell)) == value
        except Refused:
            assert re.fullmatch(r"\d{1,3}[.,]\d{3}", cell.text)


@pytest.mark.parametrize(
    ("field", "cells", "sent"),
    [
        *(("ExpireDate", [text], "20270203") for text in ("2027-02-03", "2027/2/3", "20270203", "03.02.2027")),
        *(("ExpireDate", [text], "20270203") for text in ("3-Feb-27", "February 3, 2027", "2027-02-03 00:00:00")),
        *(("ExpireDate", [text], "20270203") for text in ("3Feb27", "Wed, 3 Feb 2027", "3. Feb 2027", "2027-Feb-03")),
        ("ExpireDate", ["2027-02-03", "31/01/2027"], "20270203"),
        ("ExpireTime", ["03.02.2027 14:30 +0100"], "20270203-13:30:00"),
        ("ExpireTime", ["20270203-14:30"], "20270203-14:30:00"),
        ("ExpireTime", ["2027-02-03 2:30:01,25 pm UTC"], "20270203-14:30:01.250"),
        ("ExpireDate", ["03/02/2027", "31/01/2027"], "20270203"),
        ("ExpireDate", ["2/3/2027", "1/31/2027"], "20270203"),
        ("ExpireTime", ["2027-02-03T23:30:00.5-05:00"], "20270204-04:30:00.500"),
        ("ExpireTime", ["1/31/2027 12:05 AM"], "20270131-00:05:00"),
        ("ExpireTime", ["20270203-10:00:00.123456789"], "20270203-10:00:00.123456789"),
        *(("MaturityMonthYear", [text], "202712") for text in ("202712", "2027-12", "Dec 2027", "12/2027")),
        *(("Account", [text], "00123") for text in ("00123", '="00123"', "'00123")),
        ("SecurityID", ["12345E108"], "12345E108"),
        ("TimeInForce", ["gtc"], "1"),
        ("TimeInForce", ["3.0"], "3"),
        ("LocateReqd", ["TRUE"], "Y"),
        ("SecurityType", ["fut"], "FUT"),
        ("MinQty", ["{raw}1,0x"], "1,0x"),
        ("TimeInForce", ["{none}"], None),
        ("TimeInForce", [""], "0"),
        ("Account", ["Cafe\u0301"], "Caf\xe9"),
        ("Text", ["$id; 44=1 é"], "$id; 44=1 é"),
    ],
)
def test_other_values(batch, field, cells, sent):
    rows = "".join('\nX,Buy,1,1,"{}"'.format(cell.replace('"', '""')) for cell in cells)
    assert batch(f"{HEADER},{field}{rows}")[0].get(field) == sent


@pytest.mark.parametrize(
    ("field", "cell", "words"),
    [
        ("ExpireDate", "01/02/2027", "may be 2027-02-01 or 2027-01-02"),
        ("ExpireDate", "13/02/27", "not a clear"),
        *(
            ("ExpireDate", text, "not a clear")
            for text in ("Dec26", "Dec 2026", "270203", "Friday", "3 Feb", "27-02-03")
        ),
        ("ExpireDate", "Mon 03/02/27", "not a clear"),
        ("ExpireDate", "2027-13-02", "not a valid date"),
        ("ExpireTime", "2027-13-02 10:00", "is not a UTC time"),
        ("ExpireTime", "01/02/2027 10:00", "may be 2027-02-01 or 2027-01-02"),
        ("ExpireTime", "01/02/27 10:00 +0100", "not a clear"),
        ("ExpireTime", "2027-02-03 10:00 GMT+3", "is not a UTC time"),
        ("ExpireTime", "14:30", "is not a UTC time"),
        ("ExpireDate", "46374", "count of days"),
        ("ExpireDate", "2027-02-30", "not a valid date"),
        ("ExpireDate", "2027-02-03 10:00", "has a time of day"),
        ("ExpireTime", "2027-02-03", "is not a UTC time"),
        ("ExpireTime", "2027-02-03 10:00 EST", "is not a UTC time"),
        ("MaturityMonthYear", "Dec-26", "not a clear"),
        ("ClOrdID", "1.23E+11", "has lost digits"),
        ("ClOrdID", "1234567890123450000", "after 15 digits"),
        ("Account", "4711.0", "turned into a number"),
        ("Account", "n/a", "is not a value"),
        ("Account", "A\x0144=1", "invisible character"),
        ("TimeInForce", "soon", "not one of the field's values"),
        ("9999", "1,5", "does not give this field's type"),
    ],
)
def test_other_refusals(batch, field, cell, words):
    with pytest.raises(InputError, match=f"orders.csv, E2: .*{words}"):
        batch(f'{HEADER},{field}\nX,Buy,1,1,"{cell}"')


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "is empty"),
        ("IBM,Buy,100,151.25", "has no header"),
        (HEADER, "no row under the header"),
        ("Symbol,Side,OrderQty,Prise\nX,Buy,1,1", 'D1: "Prise" is not a field. Did you mean "Price"'),
        ("Symbol,Side,OrderQty,Price (99)\nX,Buy,1,1", "D1: .* is not a field"),
        (f"{HEADER},44\nX,Buy,1,1,2", 'E1: "44" names the same field as D1'),
        (f"{HEADER}\nX,B,1,1", "B2: .* B is not Buy"),
        (f"{HEADER}\nX,,1,1", "B2: Side is empty"),
        (f"{HEADER}\n,,300,", "B2: Side is empty"),
        (f"{HEADER}\nX,Buy,1,151,25", "E2: its column has no name"),
        (f"{HEADER},Note\nX,Buy,100,10,\nX,Buy,1,500,10", "E3: .* a comma may have split a number"),
        (f"{HEADER},Text\nX,Buy,1,151,25,", "row 2: more cells than the header"),
        (f"{HEADER},Text\nX,Buy,1,151,25\nX,Buy,1,150", "row 2: more cells than other rows"),
        (f'{HEADER}\nX,Buy,1,"1\nY,Buy,1,1', "row 2: this is not CSV"),
        (f"{HEADER}\n#X,Buy,1,1", "row 2: it starts with #"),
        ("Symbol,OrderQty,Price\nX,1,1\nTotal,1,1", "row 3: it may be a total"),
        (f"{HEADER}\nX,Buy,1,1\n\n{HEADER},Text\nX,Buy,1,1,a", "row 1: a header, like row 4"),
        (f"{HEADER},SecurityID,SecurityIDSource\nX,Buy,1,1,37833100,CUSIP", "E2: .* lost leading zeros"),
        (f"{HEADER}\nX,Buy,1,1\nMade on Friday", "row 3: it may be a remark"),
        (f"{HEADER},PartyID,PartyRole,PartyID,PartyRole\nX,Buy,1,1,A,,,11", "H2: .* first field, in G2, is empty"),
        (f"{HEADER},Template\nX,Buy,1,1,logon", "row 2: a batch cannot log on"),
        (f"{HEADER}\n" + "X,Buy,1,1\n" * 50_001, "50,000 rows at most"),
    ],
    ids=lambda value: value[-30:],
)
def test_tables_that_cannot_be_used(batch, text, words):
    with pytest.raises(InputError, match=words):
        batch(text)


def test_every_refused_cell_is_named_and_no_good_row_is_sent(batch, session):
    with pytest.raises(InputError) as refusal:
        batch(f'{HEADER},Password\nX,Buy,1,1,\n\nX,Buy,x,,\nX,Bye,1,1,\nX,Buy,1,1,"open\nsesame"')
    assert re.findall(r"(?m)^[A-Z]\d", str(refusal.value)) == ["C4", "B5", "E6"]
    assert "sesame" not in str(refusal.value) and session.sent("D") == []


def test_total_is_a_ticker_too_and_a_market_order_has_no_price(batch):
    sent = batch(f"{HEADER},Order type\nTOTAL,Buy,1,5,\nSUM,Sell,2,,Market")
    assert terms(sent) == [("TOTAL", "1", "1", "5"), ("SUM", "2", "2", None)]


def test_a_groups_columns_repeat_and_an_empty_entry_is_left_out(batch):
    sent = batch(f"{HEADER},PartyID,PartyRole,PartyID,PartyRole\nX,Buy,1,1,A,1,B,11\nX,Buy,1,1,,,B,11")
    assert [(one[453], one.all(448), one.all(452)) for one in sent] == [
        ("2", ["A", "B"], ["1", "11"]),
        ("1", ["B"], ["11"]),
    ]
