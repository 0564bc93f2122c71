"""Puts a practice venue on a socket."""

import asyncio

from fixtui.net import clock
from fixtui.net.link import Link
from fixtui.net.port import cannot_listen
from fixtui.practice import Connection, Exchange

MOST_CONNECTIONS = 500
_TICK_SECONDS = 0.05


class VenueServer:
    def __init__(self, exchange: Exchange) -> None:
        self.exchange = exchange
        self.port = 0
        self.links: dict[Connection, Link] = {}
        self._server: asyncio.Server | None = None
        self._ticker: asyncio.Task[None] | None = None

    async def start(self, host: str, port: int) -> None:
        try:
            self._server = await asyncio.get_running_loop().create_server(self._accept, host, port, backlog=256)
        except (OSError, ValueError) as error:
            raise cannot_listen(host, port, error) from None
        self.port = self._server.sockets[0].getsockname()[1]
        self._ticker = asyncio.create_task(self._tick())

    def stop(self) -> None:
        if self._server and self._ticker:
            self._server.close()
            self._ticker.cancel()
        for link in self.links.values():
            link.close(abruptly=True)

    def flush(self, connection: Connection) -> None:
        if link := self.links.get(connection):
            if output := connection.drain():
                link.write(output)
            if connection.should_close:
                link.close()
                self._forget(connection)

    def is_level_with(self, client: Link) -> bool:
        """Whether all that this client and the venue have written to each other has been read."""
        return any((end.bytes_in, end.bytes_out) == (client.bytes_out, client.bytes_in) for end in self.links.values())

    def _accept(self) -> Link:
        connection = self.exchange.connect(clock.now())
        connection.should_close = len(self.links) >= MOST_CONNECTIONS

        def on_data(data: bytes) -> None:
            connection.feed(data, clock.now())
            self.flush(connection)

        link = self.links[connection] = Link(on_data, lambda _reason: self._forget(connection))
        return link

    def _forget(self, connection: Connection) -> None:
        connection.closed()
        self.links.pop(connection, None)

    async def _tick(self) -> None:
        while True:
            await asyncio.sleep(_TICK_SECONDS)
            for connection in list(self.links):
                connection.tick(clock.now())
                self.flush(connection)
