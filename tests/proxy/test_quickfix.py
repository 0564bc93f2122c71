"""Between two real QuickFIX engines."""

import subprocess
from contextlib import contextmanager
from pathlib import Path

from tests.support.program import fixtui_json
from tests.support.quickfix import program
from tests.support.quickfix.dictionaries import write_xml


@contextmanager
def initiator(port):
    settings = {
        "ConnectionType": "initiator",
        "BeginString": "FIX.4.4",
        "DataDictionary": write_xml("FIX.4.4", Path()),
        "SenderCompID": "CLIENT",
        "TargetCompID": "BROKER",
        "SocketConnectHost": "127.0.0.1",
        "SocketConnectPort": port,
        "HeartBtInt": 1,
        "ReconnectInterval": 1,
        "StartTime": "00:00:00",
        "EndTime": "00:00:00",
        "FileStorePath": "store",
        "FileLogPath": "log",
    }
    Path("client.cfg").write_text("[DEFAULT]\n" + "".join(f"{k}={v}\n" for k, v in settings.items()) + "[SESSION]\n")
    with subprocess.Popen([program("trader"), "client.cfg"], stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process
        finally:
            process.kill()


def messages_in(log):
    return [line[line.index(b"8=FIX") :] for line in log.read_bytes().splitlines() if b"8=FIX" in line]


def test_they_log_on_recover_from_a_drop_take_an_edit_and_come_back_after_a_cut(quickfix, middle):
    venue = quickfix()
    tester = middle(venue.port)
    with initiator(tester.proxy.port) as engine:
        assert engine.stdout.readline() == "logon\n"
        tester.run("hold next out 35=0", "held within 20s", "drop 1")
        tester.see("gap fill")
        tester.run("hold next out 35=0", "held within 20s", "edit 35=1 112=edited")
        tester.see("answers edited")  # so the venue took the length and the checksum
        tester.run("cut")
        assert engine.stdout.readline() == "logon\n"
        tester.proxy.stop()

    assert set(messages_in(venue.message_log)[:6]) <= set(messages_in(tester.log))
    read = fixtui_json("explain", tester.log)["findings"]
    assert [(one["rule"], one["cause"]) for one in read] == [(one["rule"], one["cause"]) for one in tester.findings]
    assert [one for one in read if one["severity"] == "error"] == []
