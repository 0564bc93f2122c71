"""A counterparty's sheet is read as it is, and a copy goes back filled in."""

import csv
import re
from pathlib import Path
from zipfile import ZipFile

import pytest
from openpyxl import load_workbook

from fixtui.commands.script import read_script
from fixtui.commands.workbench import Workbench
from fixtui.errors import InputError
from fixtui.scripts.checklist import Checklist
from fixtui.scripts.reports import write_report
from fixtui.scripts.sheets.plan import plan_of, starts_with_id
from fixtui.scripts.sheets.sheet import read_sheet
from fixtui.venues.venue import load_venue
from tests.support import their_sheets
from tests.support.program import fixtui

LOGON = "logon\nexpect Logon"
ORDER = "order buy 100 IBM @ 10 ClOrdID=007\nexpect ExecutionReport OrdStatus=New"
CANCEL = "cancel 007 ClOrdID=008\nexpect ExecutionReport OrdStatus=Canceled"
FAILS = "order buy 100 IBM @ 10 -Side\nexpect ExecutionReport within 100ms"


def script_of(cases):
    Path("ours.fix").write_text("sequence\n" + "".join(f"case {name}\n{lines}\n" for name, lines in cases.items()))
    return Path("ours.fix")


def fill(sheet, cases=None, by_hand=None):
    """Runs the cases on the practice venue. Returns the copy, and what was said of it."""
    plan = plan_of(read_sheet(sheet), read_script(script_of(cases)) if cases else None)
    copy, original = sheet.with_stem("filled"), sheet.read_bytes()
    with Workbench() as bench:
        checklist = Checklist(plan.script, bench.open_practice(load_venue("fix")), bench, plan=plan)
        list(checklist.run(checklist.scripted) if cases else ())
        for start, verdict in (by_hand or {}).items():
            status, _, note = verdict.partition(" ")
            checklist.mark(next(part for part in plan.script.parts if part.name.startswith(start)), status, note)
        told = write_report(checklist.report(plan.script.parts), copy)
    assert sheet.read_bytes() == original
    return copy, "\n".join(told)


def table(*lines):
    Path("theirs.csv").write_text("\n".join(lines) + "\n", "utf-8")
    return Path("theirs.csv")


def rows_of(path, encoding="utf-8-sig", separator=","):
    with path.open(encoding=encoding, newline="") as file:
        return list(csv.reader(file, delimiter=separator))


def values(page, cells):
    return [cell.value for row in page[cells] for cell in row]


def ids_of(path):
    return list(plan_of(read_sheet(path), None).ids.values())


@pytest.mark.parametrize(
    ("layout", "ids"),
    [
        (their_sheets.sections, "1.1 1.2 1.9 1.10 2.1 2.2"),
        (their_sheets.worksheets, "TC-001 TC-002 TC-003 TC-030"),
        (their_sheets.without_a_verdict, "4a 4b 5a"),
        (their_sheets.semicolons, "1.1 2.1 2.2"),
        (their_sheets.ticks, "001 002 010"),
    ],
)
def test_the_steps_of_each_layout(layout, ids):
    assert ids_of(layout()) == ids.split()


@pytest.mark.parametrize(
    ("lines", "ids"),
    [
        (["Scenario,Details,Outcome", "Scenario 1,Buy,", "Scenario 10,Sell,"], ["Scenario 1", "Scenario 10"]),
        (["Step,Description,Result", "ON-A,Check,Pass", "ON-B,Action,", "1 c,Test,Pass"], ["ON-A", "ON-B", "1c"]),
        (["Test ID,Name,Step No,Action,Result", "T1,On,1,a,", ",,2,b,", "T2,Buy,1,c,"], ["T1.1", "T1.2", "T2.1"]),
        (["Ref,Test,Result", "1,Session,", "1.1,Log on,", ",Total,", "Signed,,"], ["1.1"]),
        (["Section,Step,Action,Expected", ",1,Buy,New", "Cancels,2,Cancel,Canceled"], ["1", "2"]),
        (["Test,Step,Action,Expected", "4,a,x,y", ",b,x,y", "5,a,x,y", "9"], ["4a", "4b", "5a"]),
        (["Ｓｔｅｐ,Ａｃｔｉｏｎ,Ｒｅｓｕｌｔ", "１,x,"], ["1"]),
        (["Test,Pass/Fail", "Log on,", "Limit order,"], ["Row 2", "Row 3"]),
    ],
)
def test_ids_in_other_forms(lines, ids):
    assert ids_of(table(*lines)) == ids


def test_one_column_for_several_things():
    copy, _ = fill(table("Step,Action,Result,Evidence (ClOrdID / Seq no)", "1,a,,", "2,b,,"), {"1": LOGON, "2": ORDER})
    assert rows_of(copy)[2][3] == "ClOrdID 007 / out 2 / in 2"


def test_the_command_line_fills_a_workbook_from_a_real_engine(dealer):
    sheet = their_sheets.sections()
    script = script_of(
        {"1.1 On": LOGON, "1.2 Order": ORDER, "1.9 Cancel": CANCEL, "1.10 Bad": FAILS, "7 Off": "logout"}
    )
    done = fixtui("certify", script, "--sheet", sheet, "--report", "filled.xlsx", "--profile", dealer().profile())
    assert done.returncode == 1
    for words in ('The case "7 Off" has no row', "by hand: 2.1, 2.2.", "3 passed and 1 failed", "Not marked: 2.1, 2.2"):
        assert words in done.err
    page = load_workbook("filled.xlsx")["Tests"]
    assert values(page, "D7:D13") == ["PASSED", "PASSED", "PASSED", "FAILED", None, None, "Not run"]
    assert re.fullmatch(r"\d\d:\d\d:\d\d", page["E9"].value)
    assert values(page, "F8:G9") == ["007", None, "008", "007"]
    assert page["H8"].value and page["H8"].value == page["H9"].value and page["I8"].value != page["I9"].value
    assert page["J9"].value == "out 3 / in 3"
    assert "Came: Reject" in page["K10"].value
    assert not any(values(page, "L7:M13") + values(page, "E12:K13"))


def test_all_else_in_a_workbook_stays_as_it_was():
    sheet = their_sheets.sections()
    with ZipFile(sheet, "a") as archive:
        archive.writestr("xl/media/logo.png", b"a picture")
    copy, _ = fill(sheet, by_hand={"2.2": "passed =HYPERLINK(A1) _x0041_"})
    with ZipFile(sheet) as old, ZipFile(copy) as new:
        assert old.namelist() == new.namelist()
        changed = {name for name in old.namelist() if old.read(name) != new.read(name)}
    assert changed == {"xl/worksheets/sheet1.xml", "xl/workbook.xml"}
    old, new = (load_workbook(path)["Tests"] for path in (sheet, copy))
    assert [cell.coordinate for row in new for cell in row if cell.value != old[cell.coordinate].value] == [
        "D13", "E13", "K13",
    ]  # fmt: skip
    assert all(cell._style == old[cell.coordinate]._style for row in new for cell in row)
    assert (new.merged_cells.ranges, new.data_validations) == (old.merged_cells.ranges, old.data_validations)
    assert (new["K13"].data_type, new["K13"].value) == ("s", "=HYPERLINK(A1) _x005F_x0041_")


def edit_part(path, name, edit):
    with ZipFile(path) as archive:
        parts = {one: archive.read(one) for one in archive.namelist()}
    edited = edit(parts[name].decode()).encode()
    assert edited != parts[name]
    with ZipFile(path, "w") as archive:
        for one, content in (parts | {name: edited}).items():
            archive.writestr(one, content)


def test_a_total_does_not_keep_its_old_result():
    sheet = their_sheets.sections()
    edit_part(sheet, "xl/worksheets/sheet1.xml", lambda xml: re.sub(r"</f><v ?/>|</f><v></v>", "</f><v>0</v>", xml))
    copy, _ = fill(sheet, by_hand={"2.1": "passed"})
    assert [load_workbook(path, data_only=True)["Tests"]["D15"].value for path in (sheet, copy)] == [0, None]
    assert load_workbook(copy)["Tests"]["D15"].value == '=COUNTIF(D7:D13,"PASSED")'


def test_a_list_as_excel_saves_one_from_another_worksheet():
    sheet = their_sheets.worksheets()
    extension = (
        '<extLst><ext uri="{CCE6A557-97BC-4b89-ADB6-D9C93CAAB3DF}" xmlns:x14="urn:x14" xmlns:xm="urn:xm">'
        '<x14:dataValidations><x14:dataValidation type="list"><x14:formula1><xm:f>Lists!$A:$A</xm:f></x14:formula1>'
        "<xm:sqref>F2:F9</xm:sqref></x14:dataValidation></x14:dataValidations></ext></extLst></worksheet>"
    )
    edit_part(
        sheet,
        "xl/worksheets/sheet3.xml",
        lambda xml: re.sub("<dataValidations.*</dataValidations>", "", xml).replace("</worksheet>", extension),
    )
    copy, _ = fill(sheet, by_hand={"TC-003": "failed"})
    with ZipFile(copy) as archive:
        assert all(text in archive.read("xl/worksheets/sheet3.xml") for text in (b">Not OK<", b"<xm:sqref>F2:F9"))


def test_several_worksheets_with_their_words_and_their_time_zone():
    copy, _ = fill(their_sheets.worksheets(), {"TC-001": LOGON, "tc-003: order": ORDER, "TC-030 market": FAILS})
    book = load_workbook(copy)
    assert values(book["Session"], "D2:F3") == ["Mandatory", "Logon", "OK", "Optional", "Logout", None]
    outcome, day, clock, own_id, order_id, *theirs = values(book["Orders"], "F2:L2")
    assert (outcome, own_id, theirs, book["Orders"]["F3"].value) == ("OK", "007", [None, None], "Not OK")
    assert re.fullmatch(r"\d{4}-\d\d-\d\d \d\d:\d\d:\d\d E[SD]T", f"{day} {clock}") and order_id.isdigit()
    assert not any(values(book["Cover"], "D4:E5"))


def test_a_verdict_column_is_added_if_the_only_one_is_the_brokers():
    copy, told = fill(their_sheets.without_a_verdict(), {"on": LOGON, "4a order": ORDER, "4b cancel": CANCEL})
    page = load_workbook(copy)["Script"]
    assert values(page, "F2:H5") == [
        "Tag 11", "Broker result", "Result", "007", None, "Pass", "use the same order", None, "Pass", None, None, None,
    ]  # fmt: skip
    assert page["H2"].font.b and page["H5"].border.left.style == "thin"
    assert '"Result" is added in: H.' in told and "the counterparty's text or formula: F4." in told


def test_a_csv_keeps_its_separator_its_encoding_and_its_other_lines():
    sheet = their_sheets.semicolons()
    copy, told = fill(sheet, {"1.1": LOGON, "2.1": ORDER}, {"2.1": "passed +Müller; =1", "2.2": "failed No answer"})
    assert copy.read_bytes().split(b"\r\n")[:5] == sheet.read_bytes().split(b"\r\n")[:5]
    assert rows_of(copy, "cp1252", ";")[-2:] == [
        ["2,1", "Buy 100 at 10 €;\nday order", "New", "Y", "007", "2", "2", "'+Müller;' =1"],
        ["2,2", "Cancel it", "Canceled", "N", "", "", "", "Call us first"],
    ]
    assert "H9" in told


def test_a_column_each_for_pass_and_fail():
    copy, _ = fill(their_sheets.ticks(), {"001": LOGON, "002": FAILS})
    rows = rows_of(copy)
    assert [rows[at][2:4] for at in (2, 6, 7)] == [["X", ""], ["", "X"], ["", ""]]
    assert rows[2][4].endswith(" UTC") and rows[6][6].startswith("Reject")
    assert copy.read_bytes().startswith(b"\xef\xbb\xbf")


@pytest.mark.parametrize(
    ("name", "step", "fits"),
    [
        ("1.1 Logon", "1.1", True), ("1.1. Logon", "1.1", True), ("1.1-logon", "1.1", True), ("1.1", "1.1", True),
        ("1.10 Logon", "1.1", False), ("1.1.2 Logon", "1.1", False), ("1.1 Logon", "1", False), ("4a x", "4", False),
        ("4-a x", "4", False), ("TC-0031", "TC-003", False), ("A limit order", "A", False), ("A) Order", "A", True),
    ],
)  # fmt: skip
def test_a_case_belongs_to_the_row_whose_whole_id_starts_its_name(name, step, fits):
    assert starts_with_id(name, step) == fits


@pytest.mark.parametrize(
    ("heading", "passed", "failed"),
    [
        ("Result", "Pass", "Fail"), ("PASS / FAIL", "PASS", "FAIL"), ("Pass/Fail (P/F)", "P", "F"),
        ("Passed?", "Yes", "No"), ("OK/NOK", "OK", "NOK"), ("Client result Y/N", "Y", "N"),
        ("Test status", "Pass", "Fail"), ("Completed (Yes/No)", "Yes", "No"), ("Result (Pass/Fail/NA)", "Pass", "Fail"),
    ],
)  # fmt: skip
def test_the_verdict_is_in_the_headings_words(heading, passed, failed):
    copy, _ = fill(table(f"Step,Action,{heading}", "1,a,", "2,b,", "3,c,"), by_hand={"1": "passed", "2": "failed"})
    assert rows_of(copy)[1:] == [["1", "a", passed], ["2", "b", failed], ["3", "c", ""]]


@pytest.mark.parametrize(
    "heading",
    [
        "Expected result", "Broker Pass/Fail", "Exchange comments", "Acme result", "Mandatory (Y/N)", "Order status",
        "Time in force", "Expire date", "Supported?", "Pass criteria", "Failed?", "Verified", "Expected ClOrdID",
        "Trade date", "Result (office use)", "Tested by",
    ],
)  # fmt: skip
def test_a_column_that_is_not_ours_stays_empty(heading):
    copy, _ = fill(table(f"Step,Action,{heading}", "1,a,"), by_hand={"1": "passed fine"})
    assert rows_of(copy) == [["Step", "Action", heading, "Result"], ["1", "a", "", "Pass"]]


def test_the_row_above_the_headings_says_who_fills_a_column():
    sheet = table(",,Acme,,Client,", "Step,Action,Result,Comments,Result,Comments", "1,a,,,,")
    assert rows_of(fill(sheet, by_hand={"1": "passed fine"})[0])[2] == ["1", "a", "", "", "Pass", "fine"]


def test_a_result_column_that_holds_what_is_expected_is_theirs():
    copy, _ = fill(table("Step,Action,Result", "1,Log on,A Logon", "2,Buy,An ack", "3,Wait,"), by_hand={"3": "passed"})
    assert rows_of(copy)[3] == ["3", "Wait", "", "Pass"]


def test_only_a_step_that_was_done_in_full_passes():
    sheet = table("Step,Action,Result,Comments", *(f"{number},x,," for number in range(1, 7)))
    cases = {
        "1": LOGON,
        "2 first half": ORDER,
        "2 second half": "require version FIX.5.0\n" + CANCEL,
        "3 is not written yet": "",
        "4 first half": FAILS,
        "4 second half": CANCEL,
    }
    copy, told = fill(sheet, cases, {"5": "skipped Not offered. Password=hunter2"})
    assert [row[2] for row in rows_of(copy)[1:]] == ["Pass", "", "", "Fail", "", ""]
    assert rows_of(copy)[5][3] == "Not offered. Password=***"
    assert "Not marked: 2, 3, 5, 6." in told


def test_an_old_pass_does_not_hide_a_new_failure():
    sheet = table("Step,Action,Result,ExecID", "1,a,Pass,E1", "2,b,Pass,E2", "3,c,N/A,")
    copy, told = fill(sheet, by_hand={"1": "failed", "3": "passed"})
    assert [row[2:] for row in rows_of(copy)[1:]] == [["Fail", ""], ["Pass", "E2"], ["N/A", ""]]
    assert "is replaced: 1." in told and "not from this run: 2." in told and "Not marked: 3." in told


def test_steps_that_share_a_merged_verdict_pass_only_together():
    book = load_workbook(sheet := their_sheets.sections())
    book["Tests"].merge_cells("D7:D8")
    book.save(sheet)
    assert load_workbook(fill(sheet, by_hand={"1.1 ": "passed"})[0])["Tests"]["D7"].value is None
    assert load_workbook(fill(sheet, by_hand={"1.1 ": "passed", "1.2": "passed"})[0])["Tests"]["D7"].value == "PASSED"


def test_an_id_that_is_there_twice_is_not_guessed():
    sheet = table("Step,Action,Result", "Session", "1,Log on,", "Orders", "1,Buy,")
    plan = plan_of(read_sheet(sheet), read_script(script_of({"1 Log on": LOGON})))
    assert "start its name with Row 3 or Row 5" in plan.mismatches[0]
    assert [row[2:] for row in rows_of(fill(sheet, {"Row 3 Log on": LOGON})[0])[2::2]] == [["Pass"], [""]]


@pytest.mark.parametrize(
    ("report", "words"),
    [
        ("theirs.csv", "would replace the counterparty's sheet"),
        ("filled.xlsx", "end the name with .csv"),
        ("no/f.csv", "not exist"),
    ],
)
def test_a_report_that_cannot_be_written_is_refused_before_the_run(report, words):
    sheet = table("Step,Action,Result", "1,a,")
    done = fixtui("certify", script_of({"1": LOGON}), "--sheet", sheet, "--report", report)
    assert (done.returncode, done.out) == (2, "") and words in done.err


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("a.csv", b"Symbol,Price\nIBM,10\n", "no steps were found"),
        ("a.csv", b'Step,Action\n1,"open\n', "row 2: this is not CSV"),
        ("a.csv", b"\n", "empty"),
        ("a.xlsx", b"PK\x03\x04 cut", "damaged"),
        ("a.xls", b"\xd0\xcf\x11\xe0", "old format"),
        ("a.ods", b"PK\x03\x04", "save it as .xlsx"),
        ("a.csv", b"Step,Action\n" + b"1,a\n" * 5001, "5,000 rows"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_is_no_sheet(name, content, words):
    Path(name).write_bytes(content)
    with pytest.raises(InputError, match=words):
        read_sheet(Path(name))


def test_each_text_in_a_shared_cell_names_its_step():
    book = load_workbook(sheet := their_sheets.sections())
    book["Tests"].merge_cells("K7:K9")
    book["Tests"].merge_cells("F7:F9")
    book.save(sheet)
    copy, _ = fill(sheet, {"1.1": LOGON, "1.2": ORDER}, {"1.2": "failed Wrong price", "1.9": "skipped No time"})
    page = load_workbook(copy)["Tests"]
    assert (page["F7"].value, page["K7"].value) == ("1.2: 007", "1.2: Wrong price\n1.9: No time")


HEADINGS = {
    "verdict": ["Result", "Status", "Pass/Fail", "Passed (Y/N)", "Pass"], "failed": ["Fail"],
    "date": ["Date"], "time": ["Time"], "date and time": ["Timestamp"],
    "ids": ["ClOrdID", "OrigClOrdID", "Order ID", "Exec ID", "Tag 11"],
    "seq": ["MsgSeqNum", "Seq in/out"], "sent": ["Seq out", "Sequence sent", "Seq no out"],
    "received": ["Seq in", "Seq received"], "comment": ["Comments", "Notes"],
    "actual": ["Actual result"], "messages": ["FIX log", "FIX message", "FIX messages"],
}  # fmt: skip


def test_every_heading_that_the_manual_names_is_filled():
    manual = (Path(__file__).parents[2] / "docs/certification.md").read_text("utf-8")
    rows = manual.partition("| Their heading, for example | Gets |")[2].partition("\n\n")[0].splitlines()[2:]
    named = {title for row in rows for title in re.split("[,;] (?:beside )?", row.split("|")[1].strip())}
    roles = {title: role for role, titles in HEADINGS.items() for title in titles}
    assert named and named <= roles.keys()
    for title, role in roles.items():
        [found] = read_sheet(table(f"Step,Action,{title}{',Pass' * (role == 'failed')}", "1,a")).tables
        assert (found.columns[0].title, found.columns[0].role) == (title, role)


def test_a_column_of_their_sample_messages_is_not_ours():
    sheet = table("Step,Action,Result,FIX message", "1,a,,35=A", "2,b,,")
    assert rows_of(fill(sheet, {"1": LOGON})[0])[1] == ["1", "a", "Pass", "35=A"]


def test_answers_that_no_line_expected_are_evidence_but_no_check(dealer):
    sheet = table("Step,Action,Result,ExecID,MsgSeqNum,Comments", "1,On", "2,Two orders", "3,One order")
    two = "order buy 1 IBM @ 10 ClOrdID=T1\norder buy 2 IBM @ 10 ClOrdID=T2\nexpect ExecutionReport ClOrdID=T1"
    script = script_of({"1": LOGON, "2": two, "3": "order buy 3 IBM @ 10"})
    fixtui("certify", script, "--sheet", sheet, "--report", "filled.csv", "--profile", dealer().profile())
    _, _, checked, unchecked = rows_of(Path("filled.csv"))
    assert len(checked[3].split()) == 2 and checked[4] == "out 2 3 / in 2 3" and not any(checked[5:])
    assert unchecked[2] == "Pass" and "checked nothing" in unchecked[5]


def test_no_sign_of_the_screen_is_written():
    sheet = Path("theirs.csv")
    sheet.write_text("Step,Action,Result,Actual result,Comments\n1,Entrée\n2,No side\n", "cp1252")
    *_, actual, comment = rows_of(fill(sheet, {"1": LOGON, "2": FAILS})[0], "cp1252")[2]
    assert actual.startswith("Reject") and "Came: Reject" in comment
    assert "?" not in actual + comment
