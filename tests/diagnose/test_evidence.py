"""What was masked, cut or filtered is no fault, and what became of an order or a gap is told truly."""

import pytest

from tests.support.messages import ACK, ORDER, broker, client, garbled, logons, piped
from tests.support.program import findings_in, read_log, the_finding

LOGON = client("A", 1, "98=0|108=30|553=alice|554=hunter2-long")
SENT = [*logons(), client("D", 2, ORDER)]


def edited(raw, old, new):
    return piped(raw).replace(old, new).encode()


def report(seq, body):
    return broker("8", seq, f"6=0|11=A1|17=E{seq}|37=O1|38=100|54=1|55=IBM|{body}")


def errors_in(*files):
    return [finding for finding in findings_in(*files) if finding.severity == "error"]


@pytest.mark.parametrize("mask", ["XXX", "****", "<password>", "REDACTED", "abc"])
def test_a_masked_logon_shows_its_real_fault(mask):
    finding = the_finding(edited(LOGON, "hunter2-long", mask).replace(b"FIX.4.4", b"FIX4.4"))
    assert finding.tags == (8,) and finding.corrected[8] == "FIX.4.4"


def test_a_masked_value_has_no_wrong_format():
    assert errors_in(edited(client("D", 2, ORDER), "151.25", "XXX.XX")) == []


def test_a_sum_over_pipes_is_blamed_and_named():
    start = piped(LOGON).removesuffix(piped(LOGON)[-7:])
    finding = the_finding(f"{start}10={sum(start.encode()) % 256:03}|".encode())
    assert finding.rule == "fix.checksum" and '"|"' in finding.cause


def test_a_wrong_checksum_is_blamed_among_whole_messages_and_not_on_a_lone_report():
    assert the_finding([*logons(), garbled(client("0", 2))]).rule == "fix.checksum"
    assert errors_in([garbled(broker("8", 2, ACK))]) == []


def test_a_log_without_heartbeats_misses_no_answer():
    asked = [broker("1", 2 * n + 1, f"112=T{n}", f"20261201-09:{30 + n}:50") for n in range(1, 20)]
    assert [finding.rule for finding in findings_in([*logons(), *asked, client("5", 40), broker("5", 40)])] == [
        "log.incomplete"
    ]


def test_ids_that_are_masked_alike_are_still_two_sides():
    log = [client("D", 2, ORDER.replace("54=1|", "")), broker("3", 2, "45=2|371=54|372=D|373=1")]
    finding = the_finding([edited(raw, "CLIENT", "***").replace(b"BROKER", b"XXXXXX") for raw in log])
    assert (finding.ref_line, finding.tags) == (1, (54,))


def test_a_reject_after_a_fill_does_not_advise_sending_it_again():
    fill = report(2, "150=F|39=1|32=40|31=1|14=40|151=60")
    finding = the_finding([*SENT, fill, report(3, "150=8|39=8|103=0|14=40|151=0")])
    assert "40 were filled" in finding.outcome and "remaining 60" in finding.fix
    assert finding.draft is None and "credit" not in finding.said.lower()


@pytest.mark.parametrize(
    ("status", "words"), [("2", "is already filled"), ("4", "is already cancelled"), ("1", "and working")]
)
def test_a_refused_cancel_says_what_the_order_is_now(status, words):
    cancel = client("F", 3, "11=A2|41=A1|54=1|55=IBM|38=100|60=20261201-09:30:00")
    assert words in the_finding([*SENT, cancel, broker("9", 2, f"11=A2|37=O1|39={status}|41=A1|434=1|102=2")]).outcome


def test_a_duplicate_of_a_working_order_gets_no_new_id():
    log = [*SENT, broker("8", 2, ACK), client("D", 3, ORDER), report(3, "150=8|39=8|103=6|14=0|151=0")]
    finding = the_finding(log)
    assert finding.ref_line == 5 and "was working" in finding.outcome and finding.corrected is None


def test_an_order_that_a_gap_fill_skips_is_lost_unless_it_was_answered():
    recovery = [client("A", 3, "98=0|108=30"), broker("A", 3, "98=0|108=30"), broker("2", 4, "7=2|16=0")]
    recovery.append(client("4", 2, "43=Y|123=Y|36=4"))
    finding = the_finding([*SENT, broker("0", 2), *recovery])
    assert (finding.rule, finding.ref_line) == ("fix.skipped-request", 3)
    assert errors_in([*SENT, broker("8", 2, ACK), *recovery]) == []


@pytest.mark.parametrize(
    ("answer", "severity", "words"),
    [
        (broker("0", 2, "43=Y|122=20261201-09:30:00"), "note", "was filled"),
        (broker("4", 2, "43=Y|123=Y|36=4"), "note", "A gap fill skipped"),
        (broker("4", 2, "36=4"), "warning", "are lost"),
    ],
)
def test_a_gap_is_called_filled_only_if_it_was(answer, severity, words):
    [gap] = findings_in([*logons(), broker("0", 3), client("2", 2, "7=2|16=0"), answer])
    assert gap.severity == severity and words in gap.outcome


@pytest.mark.parametrize("orders_before", [0, 300])
def test_fills_that_do_not_add_up_are_found_on_either_path(orders_before):
    steps = ["150=0|39=0|14=0|151=100", "150=F|39=1|32=40|31=1|14=40|151=60", "150=F|39=2|32=60|31=1|14=100|151=0"]
    bodies = [*steps * orders_before, *steps[:2], steps[2].replace("32=60", "32=50")]
    finding = the_finding([*logons(), *(report(seq, body) for seq, body in enumerate(bodies, 2))])
    assert (finding.title, finding.line) == ("The fills do not add up", len(bodies) + 2)


def test_sessions_that_differ_by_sub_id_are_apart():
    def session(name):
        own, theirs = f"50={name}|57={name}", f"50={name}|57={name}"
        beats = [side("0", n, ids) for n in range(2, 60) for side, ids in ((client, own), (broker, theirs))]
        return [client("A", 1, f"{own}|98=0|108=30"), broker("A", 1, f"{theirs}|98=0|108=30"), *beats]

    assert findings_in([raw for pair in zip(session("QUOTE"), session("TRADE"), strict=True) for raw in pair]) == []


@pytest.mark.parametrize("their_minute", ["29", "31"])
def test_two_files_with_two_clocks_are_merged_by_cause_and_effect(their_minute):
    own = [
        client(*one, f"20261201-09:30:0{n}") for n, one in enumerate([("D", 2, ORDER), ("1", 3, "112=T"), ("5", 4, "")])
    ]
    bodies = [("8", 2, ACK), ("0", 3, "112=T"), ("5", 4, "")]
    theirs = [broker(*one, f"20261201-09:{their_minute}:0{n}") for n, one in enumerate(bodies)]
    transcript = read_log(own, theirs).transcript
    order = "".join(transcript.entry(line).message.msg_type for line in range(1, 7))
    assert order.index("D") < order.index("8") and order.index("1") < order.index("0")
    assert transcript.findings.all() == []


@pytest.mark.parametrize(
    ("asked", "answer", "rule"),
    [
        (client("A", 1, "98=0|108=30|141=Y"), broker("A", 412, "98=0|108=30"), "engine.reset-ignored"),
        (client("A", 9, "98=0|108=30"), broker("A", 1, "98=0|108=30|141=Y"), "fix.reset-unasked"),
        (client("A", 9, "98=0|108=30"), broker("2", 1, "7=1|16=0"), "fix.logon-answered-by-resend"),
        (client("A", 1, "98=0|108=30"), broker("5", 1, "58=Authentication failed"), "fix.credentials"),
    ],
)
def test_a_failed_logon_has_a_cause_of_its_own(asked, answer, rule):
    finding = the_finding([asked, answer])
    assert finding.rule == rule and (rule != "fix.credentials" or "the Logon has none" in finding.cause)


@pytest.mark.parametrize(
    ("text", "tag", "step"),
    [
        ("Quantity must be multiple of step size 0.01", 38, "multiple of the step"),
        ("Order exceeds position limit (100)", 38, "smaller order"),
        ("PRICE_NOT_ON_TICK", 44, "tick size"),
        ("NotEnoughMoney", 38, "Add funds to the account"),
        ("Instrument IBM.X not found", 55, "SecurityList"),
        ("Invalid time in force", 59, "TimeInForce (59)"),
        ("Currency is required", 15, "Add Currency (15)"),
        ("HandlInst must be 3", 21, "21=3"),
    ],
)
def test_plain_words_give_their_field_and_next_step(text, tag, step):
    finding = the_finding([*SENT, report(2, f"150=8|39=8|103=99|14=0|151=0|58={text}")])
    assert finding.tags[0] == tag and step in finding.fix and 100 not in finding.tags
    assert finding.inferred or finding.story == "fix.stated"


def test_what_only_the_practice_venue_refuses_is_no_fault_in_a_log():
    assert findings_in([*logons(), client("V", 2, "262=1|263=1|264=0|267=1|269=0|146=1|55=IBM")]) == []


def test_a_time_that_cannot_be_read_is_not_replaced():
    order = client("D", 2, ORDER.replace("60=20261201-09:30:00.000", "60=yesterday"))
    assert the_finding([order, broker("3", 2, "45=2|371=60|373=6")]).corrected is None


SHAPES = {
    "rust": lambda text: text.replace("|", "\\u{1}"),
    "markdown": lambda text: f"`{text.replace('|44=151,25|', '|**44=151,25**|')}`",
    "escaped pipes": lambda text: text.replace("|", "\\|"),
    "tcpdump": lambda text: text.replace("|", "."),
    "dict": lambda text: str(dict(field.split("=", 1) for field in text.split("|")[:-1])),
    "numbered": lambda text: "\n".join(
        f"[{at}] {field.replace('=', ' (Name) = ', 1)}" for at, field in enumerate(text.split("|")[:-1])
    ),
    "console": lambda text: "\n".join(f"12:00:00 INFO {text}"[at : at + 80] for at in range(0, len(text) + 14, 80)),
}


@pytest.mark.parametrize("shape", SHAPES.values(), ids=SHAPES)
def test_a_pasted_shape_gives_the_same_messages(shape):
    log = [client("D", 2, ORDER.replace("151.25", "151,25")), broker("3", 2, "45=2|371=44|373=6")]
    transcript = read_log("\n".join(shape(piped(raw)) for raw in log).encode()).transcript
    assert [transcript.spool.get(line) for line in (1, 2)] == log
