"""Holding, changing and cutting, and what the pane and the log say of it."""

import gzip
import os
import socket
import subprocess
import time
from pathlib import Path

import pytest

from fixtui.errors import Failure, InputError
from tests.support.counterparties import Wire, free_port
from tests.support.messages import ORDER, broker, client, fields, now
from tests.support.middle import eventually, receive
from tests.support.program import FIXTUI, fixtui, fixtui_json


def order(seq, body=ORDER, time=None):
    return client("D", seq, body, time or now())


def holding_an_order(tester, terms="out 35=D"):
    engine, venue = tester.log_on()
    tester.run(f"hold {terms}")
    engine.send(raw := order(2))
    tester.run("held within 10s")
    return engine, venue, raw


def test_an_edit_renews_the_length_and_the_checksum_and_changes_nothing_else(middle):
    _, venue, raw = holding_an_order(tester := middle(), "NewOrderSingle Side=Buy")
    assert tester.run("held") == "#1 → 2 NewOrderSingle A1 · Buy 100 IBM @ 151.25 Day"
    tester.run("edit Price=7 -TimeInForce")
    venue.read()
    assert venue.raw == order(2, ORDER.replace("151.25|59=0", "7"), fields(raw)[52])
    tester.see("Price (44) from 151.25 to 7, TimeInForce (59) removed")
    tester.see("✎ edited · Buy 100 IBM @ 7")


@pytest.mark.parametrize(
    ("edit", "old", "new"), [("edit 44=7 exact", b"44=151.25", b"44=7"), ("edit #1 10=999", None, b"10=999\x01")]
)
def test_an_edit_can_leave_them_wrong(middle, edit, old, new):
    _, venue, raw = holding_an_order(tester := middle())
    tester.run(edit)
    venue.read()
    assert venue.raw == raw.replace(old or raw[-7:], new)


def test_pass_drop_and_double_keep_the_order_and_the_other_way_flows(middle):
    engine, venue, _ = holding_an_order(tester := middle())
    engine.send(order(3) + client("0", 4, time=now()) + order(5))
    venue.send(broker("0", 2, time=now()))
    assert engine.read()[35] == "0"
    eventually(lambda: tester.proxy.status.held_count == 3)
    assert "after #1, which is still held" in tester.run("double 3")
    tester.run("drop 2", "pass")
    assert [venue.read()[34] for _ in range(4)] == ["2", "4", "5", "5"]
    with pytest.raises(Failure, match="#2 is not held any more"):
        tester.run("pass 2")
    kinds = [line.split()[2] for line in tester.log.read_text().splitlines()[1:]]
    assert kinds[-7:] == ["passed", "OUT", "dropped", "OUT", "doubled", "OUT", "OUT"]


def test_hold_next_takes_one_and_hold_off_sends_nothing(middle):
    engine, venue, _ = holding_an_order(tester := middle(), "next 35=D")
    engine.send(order(3))
    eventually(lambda: tester.proxy.status.waiting == 1)
    assert "1 is still held" in tester.run("hold off")
    tester.run("drop all")
    assert venue.read()[34] == "3"


def test_a_filter_that_cannot_work_leaves_the_hold_as_it_was(middle):
    (tester := middle()).run("hold 35=D")
    for terms in ("problems", "Prise=1", "Password=x"):
        with pytest.raises(InputError):
            tester.run(f"hold {terms}")
    assert tester.run("held") == "Nothing is held."
    assert tester.proxy.status.hold == "35=D"


def test_a_delay_is_for_its_own_direction(middle):
    engine, venue = (tester := middle()).log_on()
    tester.run("delay 1h in")
    venue.send(broker("0", 2, time=now()))
    eventually(lambda: tester.proxy.status.waiting == 1)
    engine.send(order(2))
    assert venue.read()[35] == "D"
    tester.run("delay 100ms")
    assert engine.read()[35] == "0"
    started = time.monotonic()
    engine.send(order(3))
    venue.read()
    assert time.monotonic() - started > 0.08


def test_a_cut_resets_both_ends_loses_what_is_held_and_can_last(middle):
    engine, venue, _ = holding_an_order(tester := middle())
    tester.run("cut for 1h")
    for end in (engine, venue):
        with pytest.raises(ConnectionResetError):
            end.socket.recv(1)
    assert tester.call().read() is None
    for text in ("Lost #1", "The proxy reset connection 1.", "the link is cut"):
        tester.see(text)
    assert tester.findings == []


def test_with_a_production_profile_it_only_watches(middle, peer):
    engine, venue = (tester := middle(peer.profile("production = true\n"))).log_on()
    for line in ("hold", "pass all", "drop 1", "double", "edit 44=1", "delay 1s", "cut"):
        with pytest.raises(InputError, match="only watches"):
            tester.run(line)
    engine.send(raw := order(2))
    assert receive(venue.socket, len(raw)) == raw


def without_lines(findings):
    return [{key: value for key, value in one.items() if key not in ("line", "ref_line")} for one in findings]


def test_the_log_hides_secrets_and_is_explained_as_the_pane_was(middle):
    engine, venue = (tester := middle()).log_on("553=ann|554=hunter22")
    tester.run("hold next 35=D")
    engine.send(order(2, ORDER + "|58=two\nlines \\x41 \x1b[2J"))
    tester.run("held within 10s", "edit Side=Z")
    venue.read()
    venue.send(broker("3", 2, "45=2|371=54|372=D|373=5|58=Bad side for hunter22", now()))
    engine.read()
    engine.send(order(3).replace(b"IBM", b"IBN"))
    venue.read()
    venue.socket.close()
    engine.read()
    engine.socket.close()
    tester.see("The venue closed")
    written = tester.log.read_bytes()  # while it runs
    assert b"554=********\x01" in written and b"hunter22" not in written and b"\x1b" not in written
    tester.proxy.stop()

    live, read = tester.findings, fixtui_json("explain", tester.log)
    assert [one["tags"][:1] for one in live[:2]] == [[54], [10]]
    assert "At the proxy: Edited #1" in live[0]["cause"]
    assert (without_lines(read["findings"]), read["messages"], read["skipped"]) == (without_lines(live), 5, 0)
    assert b"\x0154=Z\x01" in written.splitlines()[read["findings"][0]["ref_line"] - 1]
    assert os.name == "nt" or tester.log.stat().st_mode & 0o077 == 0
    Path("proxy.log.gz").write_bytes(gzip.compress(tester.log.read_bytes()))
    assert fixtui_json("explain", "proxy.log.gz")["findings"] == read["findings"]


def test_a_second_run_adds_to_the_log(middle):
    for _ in range(2):
        (tester := middle()).log_on()
        tester.proxy.stop()
    result = fixtui_json("explain", "proxy.log")
    assert (result["messages"], result["findings"]) == (4, [])


def test_without_a_screen_it_prints_and_takes_commands(peer):
    line = [*FIXTUI, "proxy", "--listen", "0", "--to", f"127.0.0.1:{peer.port}", "--no-screen"]
    with subprocess.Popen(line, stdin=subprocess.PIPE, stdout=subprocess.PIPE, encoding="utf-8", bufsize=1) as running:
        try:
            port = int(running.stdout.readline().partition("127.0.0.1:")[2].partition(",")[0])
            running.stdin.write("hold 35=A\nheld within 10s\nedit 108=7\n")
            assert "Holding 35=A." in running.stdout.readline()
            with (engine := Wire(socket.create_connection(("127.0.0.1", port)))).socket:
                engine.send(client("A", 1, "98=0|108=30", now()))
                assert peer.accept().read()[108] == "7"
                printed = running.communicate("quit\n")[0]
        finally:
            running.kill()
    assert "✎ edited" in printed and "1 message: " in printed
    assert running.returncode == 0


def test_a_script_can_start_one_and_act_on_it(peer):
    Path("a.fix").write_text(f"proxy 0 127.0.0.1:{peer.port} log a.log\ndelay 5ms\nheld within 10ms\n")
    done = fixtui("run", "a.fix", "--venue", "fix")
    assert (done.returncode, "Nothing was held within 10ms" in done.out + done.err) == (1, True)
    assert "Traffic is delayed by 5 ms." in Path("a.log").read_text()


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ([], "either --to HOST:PORT or --profile"),
        (["--to", "localhost"], "is not an address"),
        (["--to", "localhost:70000"], "is not an address"),
        (["--profile", "nope"], "No profile is saved"),
        (["--to", "localhost:1"], "add --no-screen"),
    ],
)
def test_a_mistake_on_the_command_line_is_named(options, said):
    done = fixtui("proxy", "--listen", str(free_port()), *options)
    assert (done.returncode, said in done.err) == (2, True)


def test_the_verdict_on_an_edit_knows_the_session(middle):
    holding_an_order(tester := middle())
    proxy = tester.proxy
    draft = proxy.draft_of(held := proxy.held())
    assert proxy.preview(draft, held)[1].severity is None
    for tag, value in ((56, "OTHER"), (34, "1"), (10, "999")):
        assert proxy.preview(draft.replaced(tag, value), held)[1].tags[0] == tag


def test_a_log_that_was_cut_off_blames_no_message(middle):
    (tester := middle()).log_on()[0].send(order(2))
    tester.see("Buy 100")
    Path("cut.log").write_bytes(tester.log.read_bytes()[:-30])
    result = fixtui_json("explain", "cut.log")
    cut_off, unstopped = result["notes"]
    assert (result["findings"], cut_off) == ([], "The last line is cut off, and was skipped.")
    assert unstopped.endswith("may be missing from this log.")


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="it needs /dev/full")
def test_a_log_that_cannot_be_written_is_refused():
    done = fixtui("proxy", "--listen", "0", "--to", f"127.0.0.1:{free_port()}", "--no-screen", "--log", "/dev/full")
    assert (done.returncode, "cannot write this file" in done.err) == (2, True)
