"""The practice venue: it enforces a venue's table and keeps an order book for each client. No I/O.

`Exchange.connect` gives a `Connection`, which takes bytes and the time and gives back bytes.
"""

from fixtui.practice.exchange import Connection, Exchange

__all__ = ["Connection", "Exchange"]
