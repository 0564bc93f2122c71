"""Each row of each table, in all five of its uses."""

import re

import pytest

from fixtui.client.repairing import NeedsChoice
from fixtui.render.reference import examples
from fixtui.venues.venue import BUILT_IN, load_venue
from fixtui.venues.wording import recognise
from tests.support.messages import TIME, broker, client
from tests.support.program import findings_in, the_finding
from tests.support.sessions import client_of, foresee, whole_findings

ROWS = [(folder.name, rule) for folder in sorted(BUILT_IN.iterdir()) for rule in load_venue(folder.name).rules]
ONLY_THE_VENUE_KNOWS = ("rate", "busy", "position", "backup", "seq-first")
MUST_BE_REPAIRABLE = re.compile(
    r"cme\.(begin|body|check|sender|send|target|fault|logon|heart|seq|handling|cl-|order-id|rate|not-)"
)


@pytest.mark.parametrize(("venue", "rule"), ROWS, ids=[f"{venue} {rule.id}" for venue, rule in ROWS])
def test_a_row_is_provoked_enforced_explained_and_repaired(connect, venue, rule):
    trader = connect(venue=venue)
    trader.run(f"provoke {rule.id}")
    [finding] = [finding for finding in whole_findings(trader) if finding.severity != "note" or finding.rule == rule.id]
    assert finding.rule == rule.id
    assert client_of(trader).transcript.is_outbound(finding.ref_line)
    assert "{" not in finding.cause + finding.fix + finding.title
    assert finding.outcome
    if rule.severity == "warning":
        return
    assert finding.fix and finding.severity == "error"
    if rule.carrier != "none":
        answer = client_of(trader).transcript.entry(finding.line).message
        assert rule in [known for known, _ in recognise(answer[58], [rule])]
        transcript = client_of(trader).transcript
        raw = [transcript.entry(line).message.encode() for line in range(1, len(transcript) + 1)]
        cold = [f for f in findings_in(raw, venue=venue) if f.severity == "error"]
        assert [(f.rule, f.ref_line) for f in cold] == [(rule.id, finding.ref_line)]

    if not finding.corrected:
        assert not MUST_BE_REPAIRABLE.match(rule.id)
        if rule.id != "fix.credentials":
            with pytest.raises(NeedsChoice):
                trader.run("fix")
        return
    trader.run(
        "wait 400ms" if rule.check.kind == "busy" else "wait 0s",
        "fix",
        "wait 300ms" if rule.on == ("2",) else "wait 0s",
    )
    trader.run("send TestRequest 112=end", "expect Heartbeat 112=end")
    assert [one.number for one in whole_findings(trader) if one.severity != "note"] == [finding.number]


@pytest.mark.parametrize("venue", ["cme-ilink2", "fix", "t4"])
def test_a_row_is_predicted_wherever_the_client_can_know(connect, venue):
    for rule in load_venue(venue).rules:
        if rule.check.kind in ONLY_THE_VENUE_KNOWS:
            continue
        trader = connect(venue=venue)
        *before, last = examples(rule, client_of(trader).venue)
        trader.run("logon" if rule.start == "logged-on" else "wait 0s", *before)
        client_of(trader).settle()
        assert foresee(trader, last).rule == rule.id
        trader.close()


def cme_texts(document):
    """The texts of the table, cut out of the document's own cells, with its slots filled in."""
    texts = []
    for row in document.split("Tag 58-Text\n")[1].splitlines():
        cell = re.sub(r"<ul[^>]*>|•|\"", "", row.partition("\t")[2]).strip()
        cell = re.sub(r"if LOGGED_OFF.*?then |if logged off.*?then: |FTI(?= Received)", "\n", cell)
        starts = (
            r"BeginString \(8\) tag|BodyLength \(9\) tag|UNKNOWN|Invalid SenderCompID|This message comes"
            r"|Business Reject"
            r"|tag SenderSubID|SendingTime \(52\)|Target\w+Id \(|In-session logon|In session logon|Error during"
            r"|Last 8"
            r"|For Globex|Position Limit Violation|Pre-Trade|Invalid FIX Field|tag CustOrder|Order Status Not|CltOrdId"
            r"|/Invalid|Error\. Received|Invalid BeginSeqNum|Invalid EndSeqNum\. Cannot"
            r"|Range of|BeginSeqNo is|Volume Controls"
        )
        if cell and not cell.startswith("All messages EXCEPT"):
            texts += [text.strip(" /") for text in re.split(rf"\n|(?={starts})", cell) if text.strip(" /")]
    filled = [re.sub(r"<(?!null)[\w ]*>|\(\)|####|\b[xy]\b", "77", text) for text in texts]
    return list(dict.fromkeys(zip(filled, [row is texts[-3] for row in texts], strict=True)))


def test_every_text_in_cmes_document_has_a_row(shared):
    texts = [text for text, _ in cme_texts((shared / "specs" / "cme-validation-conditions.txt").read_text("utf-8"))]
    assert len(texts) == 59
    own = [rule for rule in load_venue("cme-ilink2").rules if rule.id.startswith("cme.")]
    rows = [{rule.id for rule, _ in recognise(text, own)} for text in texts]
    assert [text for text, found in zip(texts, rows, strict=True) if not found] == []
    assert len({frozenset(found) for found in rows}) == 58  # "1031=<null>" stands for orders and for mass quotes


def test_each_of_cmes_texts_is_explained_in_any_message_even_alone(shared):
    for text, _ in cme_texts((shared / "specs" / "cme-validation-conditions.txt").read_text("utf-8")):
        for kind, body in (
            ("3", "45=9"),
            ("5", ""),
            ("j", "45=9|372=D|380=0"),
            ("8", "11=X|39=8|150=8"),
            ("9", "11=X"),
        ):
            answer = broker(kind, 9, f"{body}|58={text.upper()}".lstrip("|"), TIME, "FIX.4.2", "CME", "ABC123N")
            finding = the_finding([answer])
            assert finding.rule.startswith("cme."), text
            assert not finding.cause.startswith(finding.title) and text.lower() not in finding.cause.lower()


def test_t4s_sample_page_is_read_as_it_stands(shared):
    finding = the_finding((shared / "specs" / "t4-reject.txt").read_bytes())
    assert (finding.tags, finding.original.msg_type) == ((52,), "F")
    assert finding.original[60] == "20120828-20:20:14.376"  # the raw line's, not the listing's
    assert "8 days behind" in finding.cause


def test_reason_18_is_the_trader_at_t4_and_the_version_elsewhere():
    order = "11=A|55=ES|54=1|60=20261201-09:30:00|38=1|40=1"
    at_t4 = [
        client("D", 2, order, version="FIX.4.2", target="T4"),
        broker("3", 2, "45=2|373=18", version="FIX.4.2", sender="T4"),
    ]
    elsewhere = [
        client("D", 2, f"1128=8|{order}", version="FIXT.1.1"),
        broker("3", 2, "45=2|373=18|1130=8", version="FIXT.1.1"),
    ]
    assert the_finding(at_t4).tags == (50,)
    assert the_finding(elsewhere).tags[0] == 1128
    assert "1130=8 FIX 5.0 SP1" in the_finding(elsewhere).said
