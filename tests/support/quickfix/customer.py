"""Real QuickFIX as the client, with its dictionary on. It connects again each second."""

import subprocess

from tests.support.messages import fields, now
from tests.support.quickfix import program
from tests.support.quickfix.dictionaries import write_xml


class Customer:
    def __init__(self, folder, port, version="FIX.4.4", sender="CLIENT"):
        folder.mkdir(exist_ok=True)
        dictionary = write_xml(version, folder)
        settings = {
            "ConnectionType": "initiator",
            "SocketConnectHost": "127.0.0.1",
            "SocketConnectPort": port,
            "SocketNodelay": "Y",
            "ReconnectInterval": 1,
            "HeartBtInt": 30,
            "StartTime": "00:00:00",
            "EndTime": "00:00:00",
            "FileStorePath": folder / "store",
            "SenderCompID": sender,
            "TargetCompID": "BROKER",
            "UseDataDictionary": "Y",
        }
        if version < "FIX.5":
            settings |= {"BeginString": version, "DataDictionary": dictionary}
        else:
            settings |= {"BeginString": "FIXT.1.1", "DefaultApplVerID": version, "AppDataDictionary": dictionary}
            settings["TransportDataDictionary"] = write_xml("FIXT.1.1", folder)
        lines = ["[DEFAULT]", *(f"{name}={value}" for name, value in settings.items()), "[SESSION]", ""]
        (folder / "customer.cfg").write_text("\n".join(lines))
        command = [program("customer"), folder / "customer.cfg"]
        self._process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._process.kill()
        self._process.communicate()

    def send(self, text):
        self._process.stdin.write(text.replace("{now}", now()) + "\n")
        self._process.stdin.flush()

    def hears(self, expected="got", *, after_logons=False):
        """The next thing that happens: "logon", "got" or "rejects", with the message's fields."""
        what, _, text = self._process.stdout.readline().strip().partition(" ")
        if after_logons and what == "logon":
            return self.hears(expected, after_logons=True)
        assert what == expected, f"{what} {text}"
        return fields(text)
