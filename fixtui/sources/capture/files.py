"""The packets of a pcap or pcapng file. After damage, reading goes on at the next packet that makes sense."""

import re
from collections.abc import Iterator
from struct import Struct, unpack_from
from typing import NamedTuple

Packet = tuple[float, int, bytes]
"""Its time, which is 0 if the file has none, its link type and its bytes."""

# By magic number: the ticks in a second, and the size of a packet's header.
_PCAP_KINDS = {0xA1B2C3D4: (10**6, 16), 0xA1B23C4D: (10**9, 16), 0xA1B2CD34: (10**6, 24)}
_PCAP_MARKS = {Struct(f"{order}I").pack(magic): (order, *kind) for magic, kind in _PCAP_KINDS.items() for order in "<>"}
_PCAP_HEADER = 24
_SECTION_MARK, _BYTE_ORDERS = b"\n\r\r\n", {b"\x4d\x3c\x2b\x1a": "<", b"\x1a\x2b\x3c\x4d": ">"}
_SECTION, _INTERFACE, _OLD_PACKET, _SIMPLE_PACKET, _PACKET = 0x0A0D0D0A, 1, 2, 3, 6
_RESOLUTION, _TIME_OFFSET = 9, 14  # an interface's options
_LONGEST_PACKET, _LONGEST_BLOCK = 1 << 20, 16 << 20
_MOST_INTERFACES = 10_000
_LATEST_TIME = 1 << 32
_ENDS_A_MESSAGE = re.compile(rb"\x0110=\d{3}\x01\Z").search
MARK_BYTES = 12
OTHER_FORMATS = {b"snoop\0\0\0": "snoop", b"GMBU\0": "Network Monitor", b"XCP\0": "Sniffer"}


def is_capture(start: bytes) -> bool:
    return start[:4] in _PCAP_MARKS or (start[:4] == _SECTION_MARK and start[8:12] in _BYTE_ORDERS)


class _Interface(NamedTuple):
    link: int
    ticks: int = 10**6
    offset: int = 0


class PacketFile:
    def __init__(self) -> None:
        self.count = 0
        self._damaged_after: list[int] = []  # packets; only the first few are kept
        self._skipped = 0  # bytes
        self._is_cut = self._is_lost = False
        self._order = "<"
        self._pcap: tuple[_Interface, int] | None = None  # with the size of a packet's header
        self._interfaces: list[_Interface] = []
        self._time = 0.0

    @property
    def notes(self) -> list[str]:
        notes = []
        if self._damaged_after:
            again = ", and again later" if len(self._damaged_after) > 1 else ""
            rest = "nothing after that could be read" if self._is_lost and not again else "the rest has been read"
            notes.append(
                f"The capture is damaged after packet {self._damaged_after[0]:,}{again}. "
                f"{self._skipped:,} bytes were skipped; {rest}."
            )
        if self._is_cut:
            notes.append(f"The capture is cut off after packet {self.count:,}; the part before that was read.")
        return notes

    def packets(self, chunks: Iterator[bytes]) -> Iterator[list[Packet]]:
        """A list for each chunk."""
        held = b""
        for chunk in chunks:
            data, at, found = held + chunk, 0, list[Packet]()
            while (after := self._step(data, at, found)) is not None:
                at = after
            held = data[at:]
            self.count += len(found)
            yield found
        self._skipped += len(held) * self._is_lost
        self._is_cut = bool(held) and not self._is_lost

    def _step(self, data: bytes, at: int, found: list[Packet]) -> int | None:
        """Where to go on, or None if more bytes are needed."""
        if self._is_lost:
            return self._seek(data, at)
        if kind := _PCAP_MARKS.get(data[at : at + 4]):  # at the start, or where two files were joined
            if len(data) - at < _PCAP_HEADER:
                return None
            self._order, ticks, header = kind
            self._pcap = _Interface(unpack_from(f"{self._order}I", data, at + 20)[0] & 0xFFFF, ticks), header
            return at + _PCAP_HEADER
        if is_capture(data[at : at + MARK_BYTES]):
            self._order, self._pcap = _BYTE_ORDERS[data[at + 8 : at + 12]], None
        after, is_damaged = self._records(data, at, found, *self._pcap) if self._pcap else self._blocks(data, at, found)
        if after > at or not is_damaged:
            return after if after > at else None
        # Only pcapng marks a packet's end. In pcap, the damage may have begun inside the packet before.
        if self._pcap and found and not _ENDS_A_MESSAGE(found[-1][2]):
            self._skipped += len(found.pop()[2])
        self._damaged_after += [self.count + len(found)][: 2 - len(self._damaged_after)]
        self._is_lost = True
        self._skipped += 1
        return at + 1

    def _records(self, data: bytes, at: int, found: list[Packet], of: _Interface, header: int) -> tuple[int, bool]:
        """Where it stopped, and whether that was at something other than a packet."""
        unpack, end, add, link, ticks = Struct(f"{self._order}IIII").unpack_from, len(data), found.append, *of[:2]
        is_damaged = False
        while at + header <= end:
            seconds, fraction, size, whole = unpack(data, at)
            if is_damaged := not (0 < size <= whole <= _LONGEST_PACKET and fraction <= ticks):
                break
            if (after := at + header + size) > end:
                break
            add((seconds + fraction / ticks, link, data[at + header : after]))
            at = after
        self._time = found[-1][0] if found else self._time
        return at, is_damaged

    def _blocks(self, data: bytes, at: int, found: list[Packet]) -> tuple[int, bool]:
        opening, fields = Struct(f"{self._order}II").unpack_from, Struct(f"{self._order}IIII").unpack_from
        start, end, interfaces = at, len(data), self._interfaces
        while at + MARK_BYTES <= end:
            kind, size = opening(data, at)
            if at > start and is_capture(data[at : at + MARK_BYTES] if kind != _PACKET else b""):
                break  # it may have another byte order
            if not 12 <= size <= (_LONGEST_PACKET if kind == _PACKET else _LONGEST_BLOCK) or size % 4:
                return at, True
            if (after := at + size) > end:
                break
            if data[after - 4 : after] != data[at + 4 : at + 8]:
                return at, True
            if kind in (_PACKET, _OLD_PACKET) and size >= 32:
                number, high, low, length = fields(data, at + 8)
                if kind == _OLD_PACKET:
                    number = unpack_from(f"{self._order}H", data, at + 8)[0]
                if number >= len(interfaces) or length > size - 32:
                    return at, True
                link, ticks, offset = interfaces[number]
                if 0 <= (time := (high << 32 | low) / ticks + offset) < _LATEST_TIME:
                    self._time = time
                found.append((self._time, link, data[at + 28 : at + 28 + length]))
            elif kind == _SIMPLE_PACKET and size >= 16 and interfaces:
                found.append((self._time, interfaces[0].link, data[at + 12 : after - 4][: opening(data, at + 4)[1]]))
            elif kind == _INTERFACE and size >= 20 and len(interfaces) < _MOST_INTERFACES:
                interfaces.append(_interface(data[at + 8 : after - 4], self._order))
            elif kind == _SECTION:
                interfaces.clear()
            at = after
        return at, False

    def _seek(self, data: bytes, at: int) -> int | None:
        """A pcap packet is known by a time near the last one's, and a pcapng packet by its type and two lengths."""
        order, last = self._order, len(data) - 32
        if self._pcap:
            stamp = Struct(f"{order}I").pack(int(self._time) % _LATEST_TIME)
            mark, before = (stamp[2:], 2) if order == "<" else (stamp[:2], 0)
            mark = mark if self._time else b""
        else:
            mark, before = Struct(f"{order}I").pack(_PACKET), 0
        place = at
        while 0 <= (place := data.find(mark, place + before) - before) <= last:
            _, second, size, whole = unpack_from(f"{order}IIII", data, place)
            if self._pcap:
                fits = 20 <= size <= whole <= 1 << 16 and second <= self._pcap[0].ticks
            else:
                fits = 32 <= second <= _LONGEST_PACKET and not second % 4 and size < len(self._interfaces)
            if fits:
                self._is_lost = False
                break
            place += 1
        else:
            place = max(last, at)
        self._skipped += place - at
        return place if place > at or not self._is_lost else None


def _interface(body: bytes, order: str) -> _Interface:
    interface, at = _Interface(unpack_from(f"{order}H", body)[0]), 8
    while at + 4 <= len(body):
        code, length = unpack_from(f"{order}HH", body, at)
        value = body[at + 4 : at + 4 + length]
        if code == _RESOLUTION and value:
            interface = interface._replace(ticks=(2 if value[0] & 0x80 else 10) ** (value[0] & 0x7F))
        elif code == _TIME_OFFSET and len(value) == 8:
            interface = interface._replace(offset=unpack_from(f"{order}q", value)[0])
        at += 4 + length + -length % 4
    return interface
