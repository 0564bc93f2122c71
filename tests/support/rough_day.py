"""A trading day with several kinds of trouble, for the overview and its picture."""

import random
from datetime import datetime, timedelta

from fixtui.sources.openlog import OpenLog
from fixtui.sources.source import Source
from tests.support.messages import broker, client

PRICES = {"IBM": 151.25, "MSFT": 410.5, "SAP": 56.25}
ORDERS_AN_HOUR = {9: 150, 10: 90, 11: 55, 12: 25, 13: 40, 14: 60, 15: 100, 16: 140}


def read(lines):
    log = OpenLog([Source("day.log", b"\n".join(lines) + b"\n")])
    log.read()
    return log.transcript


class Day:
    """Writes a conversation, and keeps its numbers and its clock."""

    def __init__(self, start="2026-12-01 09:00:00"):
        self.now, self.messages = datetime.fromisoformat(start), []
        self.numbers, self.orders = {client: 0, broker: 0}, 0

    def wait(self, seconds):
        self.now += timedelta(seconds=seconds)

    @property
    def stamp(self):
        return self.now.strftime("%Y%m%d-%H:%M:%S.%f")[:-3]

    def send(self, side, kind, body="", *, again=None):
        """`again` is the number under which it is resent."""
        self.wait(0.004)
        if again:
            body = f"43=Y|122={self.stamp}|{body}"
        else:
            self.numbers[side] += 1
        self.messages.append(side(kind, again or self.numbers[side], body, self.stamp))

    def logon(self, *, reset=False):
        if reset:
            self.numbers = {client: 0, broker: 0}
        for side in (client, broker):
            self.send(side, "A", "98=0|108=30" + "|141=Y" * reset)

    def logout(self):
        for side in (client, broker):
            self.send(side, "5")

    def order(self, symbol="IBM", price=None):
        self.orders += 1
        name = f"C{self.orders}"
        terms = f"55={symbol}|54=1|60={self.stamp}|38=100|40=2|44={price or PRICES.get(symbol, 151.25)}|59=0"
        self.send(client, "D", f"11={name}|21=1|{terms}")
        return name

    def report(self, name, exec_type, status, filled=0, more="", symbol="IBM", **options):
        leaves, price = 100 - filled if status in "016E" else 0, PRICES.get(symbol, 10) if filled else 0
        ids = f"11={name}|17=E{len(self.messages) + 1}|37=O{name.split('-')[0]}"
        amounts = f"6={price}|14={filled}|38=100|39={status}|54=1|55={symbol}|150={exec_type}|151={leaves}"
        self.send(broker, "8", f"{ids}|{amounts}|{more}", **options)

    def trade(self, symbol="IBM"):
        name = self.order(symbol)
        self.report(name, "0", "0", symbol=symbol)
        self.report(name, "F", "2", 100, f"31={PRICES[symbol]}|32=100", symbol)

    def bad_price(self):
        self.order(price="151,25")
        self.send(broker, "3", f"45={self.numbers[client]}|371=44|372=D|373=6")

    def unknown_symbol(self, *, cancelled):
        name = self.order("VOD")
        self.report(name, "8", "8", more="103=1|58=Unknown symbol", symbol="VOD")
        if cancelled:
            self.cancel(name, "VOD")
            self.send(broker, "9", f"11={name}-X|41={name}|37=NONE|39=8|434=1|102=1|58=Unknown order")

    def cancel(self, name, symbol="IBM"):
        self.send(client, "F", f"11={name}-X|41={name}|55={symbol}|54=1|38=100|60={self.stamp}")

    def gap(self, missing=2, *, filled=True):
        """The broker's next numbers never arrive, and the client asks for them."""
        first = self.numbers[broker] + 1
        self.numbers[broker] += missing
        self.send(broker, "0")
        self.send(client, "2", f"7={first}|16=0")
        if filled:
            self.send(broker, "4", f"123=Y|36={self.numbers[broker] + 1}", again=first)


def rough_day():
    day, dice = Day(), random.Random(7)
    day.logon()
    for hour, count in ORDERS_AN_HOUR.items():
        if hour == 13:
            day.send(broker, "5", "58=Heartbeat timeout")
            day.wait(25 * 60)
            day.logon()
            day.gap()
        for at in range(count):
            day.wait(dice.uniform(0.5, 1.5) * (2100 if hour == 13 else 3600) / count)
            if hour == 10 and 20 < at < 62 and at % 3:
                day.unknown_symbol(cancelled=at % 6 == 1)
            elif hour >= 15 and at % 45 == 20:
                day.bad_price()
            else:
                day.trade(dice.choice(list(PRICES)))
    day.logout()
    return day.messages
