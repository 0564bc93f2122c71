"""`fixtui replay`. Real QuickFIX records the sessions, and is the other side when they are played again."""

import re
import subprocess
import sys
from datetime import datetime
from pathlib import Path

import pytest

from fixtui.errors import InputError
from fixtui.scripts.replay import replay_of
from tests.support.counterparties import free_port, write_profile
from tests.support.fills import stamp, write
from tests.support.messages import ACK, ORDER, TIME, broker, client, fields, logons, now
from tests.support.program import FIXTUI, fixtui, read_log
from tests.support.quickfix.customer import Customer
from tests.support.screen import screen_on

A_BAD_DAY = """
logon
order buy 100 IBM @ 10 Text="a|b ${x}" PartyID=P1 PartyIDSource=D PartyRole=1
expect ExecutionReport
replace Price=11
expect ExecutionReport
send limit-order -Side
expect Reject
send limit-order Price="1,5"
expect Reject
send limit-order 9999=private
expect Reject
skip 3
send limit-order Symbol=GAP
expect ResendRequest
expect ExecutionReport Symbol=GAP
drop
wait 200ms
logon
cancel
expect ExecutionReport OrdStatus=Canceled
send limit-order Symbol=LOST 10=999
send test-request
expect ResendRequest
clock -1h
send limit-order
expect Reject SessionRejectReason=10
expect Logout
""".replace("${x}", r"\${x}")


def script_of(raws, side="CLIENT", lines=None, **options):
    return replay_of(read_log(raws).transcript, side, lines, **options).lines


def commands(raws, side="CLIENT", **options):
    return [line for line in script_of(raws, side, **options) if line and not line.startswith("#")]


def logged(engine, start=0):
    return [fields(line.partition(b" : ")[2]) for line in engine.message_log.read_bytes().splitlines()[start:]]


def test_the_clients_side_runs_twice_against_quickfix_with_the_same_faults_and_new_ids(quickfix):
    def story(messages):
        told = [one for one in messages if one[35] not in "01245" and one.get(372) != "5" and one.get(43) != "Y"]
        return [tuple(one.get(tag) for tag in (49, 35, 55, 44, 150, 373, 371, 448, 9999)) for one in told]

    Path("day.fix").write_text(A_BAD_DAY)
    recorded, engine = quickfix(), quickfix()
    done = fixtui("run", "day.fix", "--profile", recorded.profile())
    assert done.returncode == 0, done.out + done.err
    assert fixtui("replay", recorded.message_log, "--as", "CLIENT", "-o", "again.fix").returncode == 0
    profile, runs = write_profile(engine.port, name="other.toml", journal="other.db"), []
    for _ in range(2):
        done = fixtui("run", "again.fix", "--profile", profile)
        assert done.returncode == 0, Path("again.fix").read_text() + done.out + done.err
        runs.append(logged(engine, sum(map(len, runs))))
        assert sorted(story(runs[-1]), key=str) == sorted(story(logged(recorded)), key=str)
    ids = [{one[11] for one in run if 11 in one} for run in (logged(recorded), *runs)]
    assert len(set.union(*ids)) == sum(map(len, ids))
    assert b"\x0158=a|b ${x}\x01" in engine.message_log.read_bytes()


def test_a_changed_answer_fails_at_its_line_also_under_pytest(quickfix):
    reject = "6=0|11=A2|14=0|17=E2|37=O2|39=8|54=1|55=IBM|150=8|151=0|103=3"
    day = [
        client("D", 2, ORDER),
        broker("8", 2, ACK),
        client("D", 3, ORDER.replace("A1", "A2")),
        broker("8", 3, reject),
    ]
    fixtui("replay", write(Path("day.log"), [*logons(), *day]), "--as", "CLIENT", "-o", "test_day.fix")
    lines = Path("test_day.fix").read_text().splitlines()
    wrong = 1 + lines.index(
        "expect ExecutionReport ClOrdID=${order2} ExecType=Rejected OrdStatus=Rejected OrdRejReason=OrderExceedsLimit"
    )
    command = [sys.executable, "-m", "pytest", "test_day.fix", "--fix-profile", quickfix().profile()]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 1 and f"test_day.fix, line {wrong}: Expected ExecutionReport" in done.stdout


def test_the_venues_side_plays_twice_to_quickfix_and_a_changed_request_fails(quickfix, tmp_path):
    engine, sent = quickfix(), ORDER.replace(TIME, "{now}")

    def trade(customer, number, quantity=100):
        customer.hears("logon")
        customer.send(f"35=D|{sent}".replace("A1", f"A{number}").replace("38=100", f"38={quantity}"))
        if quantity != 100:
            return None
        ack = customer.hears()
        customer.send(f"35=F|11=B{number}|41=A{number}|55=IBM|54=1|38=100|60={{now}}")
        return ack, customer.hears()

    with Customer(tmp_path / "recorded", engine.port) as customer:
        trade(customer, 0)
    assert fixtui("replay", engine.message_log, "--as", "BROKER", "-o", "broker.fix").returncode == 0
    profile, order_ids = write_profile(port := free_port(), role="acceptor", sender="BROKER", target="CLIENT"), set()
    with Customer(tmp_path / "played", port) as customer:
        for number in (1, 2, 3):
            command = [*FIXTUI, "run", "broker.fix", "--profile", profile]
            with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as run:
                answers = trade(customer, number, 7 if number == 3 else 100)
                error = run.communicate(timeout=60)[1]
            if number < 3:
                ack, cancelled = answers
                assert run.returncode == 0, error
                assert (ack[11], cancelled[11], cancelled[39]) == (f"A{number}", f"B{number}", "4")
                order_ids.add(ack[37])
    line = next(n for n, text in enumerate(Path("broker.fix").read_text().splitlines(), 1) if "expect NewOrder" in text)
    assert len(order_ids) == 2 and f"broker.fix, line {line}: Expected NewOrderSingle" in error


def test_ids_are_chained_and_an_unknown_one_stays_unknown():
    cancel = "11=B1|41=A1|37=O1|55=IBM|54=1"
    day = [client("D", 2, ORDER), broker("8", 2, ACK), client("F", 3, cancel), client("F", 4, "11=B2|41=OLD|37=O9")]
    assert commands([*logons(), *day]) == [
        "logon HeartBtInt=30",
        "set order1 $id",
        "raw 35=D|11=${order1}|21=1|55=IBM|54=1|60={auto}|38=100|40=2|44=151.25|59=0",
        "expect ExecutionReport ClOrdID=${order1} ExecType=New OrdStatus=New OrderQty=100",
        "capture order_id1 OrderID",
        "raw 35=F|11={auto}|41=${order1}|37=${order_id1}|55=IBM|54=1",
        "raw 35=F|11={auto}|41=OLD|37=O9",
    ]


def test_times_move_to_now_and_a_maturity_stays(peer):
    order = f"{ORDER}|126=20261201-10:30:00|432=20261203|541=20261218"
    sent = play([*logons(), client("D", 2, order)], peer)
    assert sent[541] == "20261218"
    days, hours = (parse_time(sent[tag]) - parse_time(sent[52][: len(sent[tag])]) for tag in (432, 126))
    assert days == 2 * 86400 and abs(hours - 3600) < 30


def parse_time(text):
    return datetime.fromisoformat(
        text.replace("-", "T").replace(":", "") + ("T000000" if len(text) == 8 else "") + "Z"
    ).timestamp()


def play(raws, peer, *arguments):
    """The first message that the script sends after its Logon."""
    Path("played.fix").write_text("\n".join(script_of(raws)), "utf-8")
    command = [*FIXTUI, "run", "played.fix", "--profile", peer.profile(), *arguments]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as run:
        peer.take_logon()
        sent = peer.wire.read()
        run.kill()
    return sent


def test_text_of_the_log_stays_text(peer):
    odd = 'x|55=EVIL #c ${secret_password} \\x01 ^A\u00a0"é'.encode()
    body = b"35=D\x0134=2\x0149=CLIENT\x0152=%s\x0156=BROKER\x0111=A\x0158=%s\x011={auto}x\x01" % (now().encode(), odd)
    start = b"8=FIX.4.4\x019=%d\x01%s" % (len(body), body)
    play([*logons(), start + b"10=%03d\x01" % (sum(start) % 256)], peer)
    assert b"\x0158=%s\x01" % odd in peer.wire.raw


def test_a_masked_value_is_asked_for_and_a_secret_is_not_written(peer):
    logon = client("A", 1, "98=0|108=30|553=me|554=hunter2secret|9001=DESK")
    raws = [logon, logons()[1], client("D", 2, f"{ORDER}|1=*****|58=with hunter2secret")]
    lines = script_of(raws)
    assert "hunter2" not in "".join(lines) and "**" not in "".join(lines)
    assert "logon HeartBtInt=30 9001=${tag9001}" in lines  # a private field of a Logon may be a password
    Path("masked.fix").write_text("\n".join(lines))
    done = fixtui("run", "masked.fix", "--venue", "fix")
    assert done.returncode and "--set tag9001=VALUE" in done.err and "Logon" not in done.out
    sent = play(raws, peer, "--set", "Account=ACC9", "--set", "Text=hello", "--set", "tag9001=DESK")
    assert (sent[1], sent[58]) == ("ACC9", "hello")


def test_a_jump_that_nobody_asked_about_is_no_gap():
    assert not any(line.startswith("skip") for line in commands([*logons(), client("D", 9, ORDER)]))


def test_pauses_are_kept_and_disconnects_left_out_on_request():
    def order(seq, seconds):
        return client("D", seq, ORDER.replace("A1", f"A{seq}").replace(TIME, stamp(seconds)), stamp(seconds))

    again = [client("A", 3, "98=0|108=30", stamp(2)), broker("A", 2, "98=0|108=30", stamp(2))]
    day = [*logons(time=stamp(0)), order(2, 1.5), *again, order(4, 4)]
    assert "drop" in commands(day) and not any(line.startswith("wait") for line in commands(day))
    steady = commands(day, pauses=True, steady=True)
    assert [line.split("|")[0] for line in steady] == [
        "logon HeartBtInt=30",
        "wait 1.5s",
        "raw 35=D",
        "wait 2.5s",
        "raw 35=D",
    ]


def test_a_filter_brings_the_answers_of_its_requests_and_no_others():
    order, ack = (text.replace("A1", "A2").replace("IBM", "SAP") for text in (ORDER, ACK))
    other = [client("D", 3, order), broker("8", 3, ack)]
    write(Path("day.log"), [*logons(), client("D", 2, ORDER), broker("8", 2, ACK), *other])
    done = fixtui("replay", "day.log", "--as", "CLIENT", "--filter", "35=D Symbol=SAP", "-o", "sap.fix")
    assert "it sends 2 messages, and has 1 expectation" in done.out
    assert "IBM" not in Path("sap.fix").read_text()


@pytest.mark.parametrize("side, words", [("NOBODY", "The sides are: CLIENT, BROKER"), ("BROKER", "session=CLIENT")])
def test_the_side_must_be_plain(side, words):
    raws = [*logons(), client("A", 1, "98=0|108=30", sender="OTHER"), broker("A", 1, "98=0|108=30", target="OTHER")]
    with pytest.raises(InputError, match=words):
        script_of(raws, side)


@pytest.mark.parametrize("ending", ["log", "csv", "jsonl", "fix"])
def test_run_and_batch_say_what_to_do_with_an_export_and_replay_reads_it(ending):
    write(Path("day.txt"), [*logons(), client("D", 2, ORDER), broker("8", 2, ACK)])
    fixtui("export", "day.txt", "-o", name := f"out.{ending}")
    Path("rows.fix").write_text(f"logon\nbatch {name}\n")
    for script in (name, "rows.fix"):
        assert f"{name} --as client" in fixtui("run", script).err
    assert "it sends 2 messages" in fixtui("replay", name, "--as", "client", "-o", "again.fix").out


async def test_save_script_on_a_log_takes_the_filtered_rows():
    other = client("D", 3, ORDER.replace("A1", "A2").replace("IBM", "SAP"))
    write(Path("day.log"), [*logons(), client("D", 2, ORDER), broker("8", 2, ACK), other])
    async with screen_on(None) as screen:
        await screen.command("view day.log")
        await screen.see("SAP")
        await screen.command("filter Symbol=IBM")
        await screen.command("save script broker.fix as venue")
        await screen.see("Wrote broker.fix")
    script = Path("broker.fix").read_text()
    assert "require role acceptor" in script and "raw 35=8" in script and "SAP" not in script


def test_a_refused_order_keeps_the_form_of_its_id_and_time_and_its_code_is_expected(peer):
    model = "DESK#3/20261201-000123-abcdef"
    order = ORDER.replace("A1", model).replace(TIME, f"{TIME}123")
    reject = f"6=0|11={model}|14=0|17=E2|37=NONE|39=8|54=1|55=IBM|150=8|151=0|103=99|58=ERR 88 for {model}"
    raws = [*logons(), client("D", 2, order), broker("8", 2, reject)]
    assert script_of(raws)[-1].endswith('Text~"ERR 88 for"')
    sent = play(raws, peer)
    assert sent[11] != model and re.fullmatch(r"DESK#3/20261201-\d{6}-[a-f]{6}", sent[11])
    assert re.fullmatch(rf"{sent[52][:8]}-[0-9:]{{8}}\.\d{{6}}", sent[60])


def test_each_mask_is_asked_for_by_itself():
    parties = "453=2|448=****|447=D|452=11|448=****|447=D|452=1"
    orders = [
        client("D", seq, f"{ORDER}|1={mask}|{parties}") for seq, mask in enumerate(["A***1", "REDACTED", "A***1"], 2)
    ]
    asked = [line.split()[1] for line in script_of([*logons(), *orders]) if line.startswith("ask")]
    assert asked == ["Account", "PartyID", "PartyID_2", "Account_2"]


def test_the_client_is_the_side_that_sends_orders_whoever_speaks_first():
    Path("a.log").write_bytes(b"\n".join([broker("0", 7), client("D", 4, ORDER), broker("8", 8, ACK)]))
    assert fixtui("replay", "a.log", "--as", "client", "-o", "a.fix").returncode == 0
    assert "raw 35=D" in Path("a.fix").read_text()
