"""Captures give the messages that were sent, whatever the file, the link and TCP did to them."""

import gzip
import json
import random
import shutil
import struct
import subprocess
import threading
import time
from itertools import pairwise
from pathlib import Path

import pytest

from fixtui.errors import InputError
from fixtui.events import Messages
from fixtui.sources import source
from fixtui.sources.capture import connections
from fixtui.sources.capture.frames import Frames
from fixtui.sources.openlog import OpenLog
from fixtui.sources.source import Source
from tests.support.captures import ACK as ACKS
from tests.support.captures import FIN, LINKS, RST, START, SYN, Link, Segment, block, pcap, pcapng
from tests.support.messages import ACK, ORDER, broker, client, garbled, logons, piped
from tests.support.program import FIXTUI

V6 = {"client": ("fd00::1", 40000), "server": ("fd00::2", 9876)}
HELLO = b"\x16\x03\x01\x00\x40\x01" + bytes(63)
needs_tshark = pytest.mark.skipif(not shutil.which("tshark"), reason="tshark is not installed")


def trading(orders=3, **names):
    theirs = {"target": names["sender"]} if names else {}
    raws = [client("A", 1, "98=0|108=30", **names), broker("A", 1, "98=0|108=30", **theirs)]
    for seq in range(2, orders + 2):
        ack = ACK.replace("A1", f"A{seq}").replace("O1", f"O{seq}").replace("E1", f"E{seq}")
        raws += [client("D", seq, ORDER.replace("A1", f"A{seq}"), **names), broker("8", seq, ack, **theirs)]
    return [*raws, client("5", orders + 2, **names), broker("5", orders + 2, **theirs)]


HEALTHY = trading()
REJECTED = [*logons(), client("D", 2, ORDER.replace("151.25", "151,25")), broker("3", 2, "45=2|371=44|373=6")]


def whole(raws=HEALTHY, size=60_000, **options):
    return Link(**options).talk(raws, size).close().segments


def read(*files, **options):
    log = OpenLog([Source(f"file{number}", data) for number, data in enumerate(files)], **options)
    log.read()
    return log


def messages(log):
    return [raw for _, raw in log.transcript.spool.scan(1, len(log.transcript))]


def findings(log):
    return log.transcript.findings.all()


def problems(log):
    return [(one.rule, one.severity) for one in findings(log) if one.rule != "log.incomplete"]


def assert_healthy(data, raws=HEALTHY):
    log = read(data)
    assert (messages(log), findings(log), log.notes) == (raws, [], [])
    return log


def tshark(data):
    """Each message's number and sender, and the time of the packet that completes it."""
    Path("oracle").write_bytes(data)
    fields = ["-e", "frame.time_epoch", "-e", "fix.MsgSeqNum", "-e", "fix.SenderCompID"]
    command = ["tshark", "-nr", "oracle", "-d", "tcp.port==9876,fix", "-Y", "fix.MsgSeqNum", "-T", "fields", *fields]
    rows = [line.split("\t") for line in subprocess.run(command, capture_output=True, text=True).stdout.splitlines()]
    return [
        (pytest.approx(float(stamp), abs=2e-6), seq, sender)
        for stamp, seqs, senders in rows
        for seq, sender in zip(seqs.split(","), senders.split(","), strict=True)
    ]


def as_tshark_tells(log):
    entries = map(log.transcript.entry, range(1, len(log.transcript) + 1))
    return [(entry.time, entry.message[34], entry.message[49]) for entry in entries]


# Files and links


@pytest.mark.parametrize("hosts", [{}, V6], ids=["ipv4", "ipv6"])
@pytest.mark.parametrize("link", LINKS)
def test_every_link(link, hosts):
    assert_healthy(pcap(whole(size=3, **hosts), link))  # short enough for Ethernet to pad


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize(
    "write",
    [
        pcap,
        lambda segments, order: pcap(segments, order=order, nano=True),
        pcapng,
        lambda segments, order: pcapng(segments, [("raw", 9), ("cooked2", 7), ("vlan", 128 + 20)], order),
        lambda segments, order: gzip.compress(pcapng(segments, order=order)),
        lambda segments, order: pcap(segments[:9], order=order) + pcap(segments[9:], "raw", nano=True),
        lambda segments, order: pcapng(segments[:9], order=order) + pcapng(segments[9:], [("raw", 9)]),
    ],
    ids=["pcap", "nanoseconds", "pcapng", "interfaces", "gzip", "joined", "sections"],
)
def test_every_kind_of_file_gives_the_packets_times(write, order, monkeypatch):
    monkeypatch.setattr(source, "BLOCK_BYTES", 7)
    segments = whole()
    log = assert_healthy(write(segments, order=order))
    assert list(log.transcript.times) == pytest.approx([one.time for one in segments if one.data], abs=2e-6)


def test_blocks_that_hold_no_packet_are_passed_by():
    data = pcapng(whole())
    assert_healthy(data + block(4, bytes(8)) + block(0xBAD, client("0", 9)))


def test_packets_without_times_leave_the_sending_time():
    simple = [block(3, struct.pack("<I", len(one.ip())) + one.ip()) for one in whole()]
    log = assert_healthy(pcapng([], [("raw", 6)]) + b"".join(simple))
    assert log.transcript.entry(1).time == START


@needs_tshark
def test_tshark_finds_the_same_messages_at_the_same_times():
    interfaces = [(link, code) for link, code in zip(LINKS, [6, 9, 128 + 24] * 9, strict=False)]
    links = [Link(("10.0.0.1", 40001), numbers=(2**32 - 200, 5)), Link(**V6, start=START + 0.0004)]
    links[0].talk(HEALTHY, 70).send(0, client("0", 9) + client("0", 10))
    links[1].talk(trading(sender="OTHER"), 61, b"OTHER")
    data = pcapng(sorted(links[0].segments + links[1].segments), interfaces, ">")
    assert len(expected := tshark(data)) == 22
    assert as_tshark_tells(read(data)) == expected


@needs_tshark
def test_the_shared_captures(shared):
    folder = shared / "field" / "captures"
    for name, truth in json.loads((folder / "truth.json").read_text()).items():
        log = read(data := (folder / name).read_bytes())
        assert len(log.transcript) == truth["messages"]
        assert (not findings(log)) == truth["healthy"]
        assert "chopped" in truth["about"] or as_tshark_tells(log) == tshark(data)


def test_ipv6_extension_headers():
    options = b"\x3c\0" + bytes(6) + b"\x33\x01" + bytes(14) + b"\x06\x01" + bytes(10)
    assert_healthy(pcap((one.time, one.ip(options + one.tcp(), 0)) for one in whole(**V6)))


def in_fragments(segment):
    body, is_v6 = segment.tcp(), ":" in segment.source[0]
    for at in reversed(range(0, len(body), 64)):
        more, piece = at + 64 < len(body), body[at : at + 64]
        header = struct.pack(">BxHI", 6, at | more, segment.seq)
        yield segment.time, segment.ip(header + piece, 44) if is_v6 else segment.ip(piece, 6, at // 8 | more << 13)


@pytest.mark.parametrize("hosts", [{}, V6], ids=["ipv4", "ipv6"])
def test_fragments_are_joined_and_a_missing_one_is_named(hosts):
    packets = [packet for segment in whole(**hosts) for packet in in_fragments(segment)]
    assert_healthy(pcap(packets))
    del packets[10]
    log = read(pcap(packets))
    assert (len(messages(log)), problems(log)) == (9, [])
    assert "1 packet was left out for a missing IP fragment." in log.notes


def test_a_length_of_zero_is_a_segment_that_the_card_will_split():
    assert_healthy(pcap((one.time, one.ip()[:2] + b"\0\0" + one.ip()[4:] if one.data else one.ip()) for one in whole()))


def test_acknowledgements_that_a_tool_left_at_zero_are_not_believed():
    log = read(pcap(one._replace(ack=0) for one in whole(numbers=(2**32 - 300, 2**32 - 300))[3:]))
    assert (messages(log), findings(log)) == (HEALTHY, [])


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (pcap([]), "The capture has no packets"),
        (pcap([(START, whole()[0].ip(bytes(30), 17))]), "The capture has no TCP"),
        (b"snoop\0\0\0\0\0\0\x02" + HEALTHY[0], "file0 is a snoop capture. Convert it first"),
    ],
    ids=["empty", "udp", "snoop"],
)
def test_a_capture_of_no_use_says_why(data, words):
    with pytest.raises(InputError, match=words):
        read(data)


def test_an_unknown_link_is_named():
    data = pcap(whole())
    with pytest.raises(InputError, match="Link type 127 is not one that fixtui reads"):
        read(data[:20] + struct.pack("<I", 127) + data[24:])


# TCP


@pytest.mark.parametrize("seed", range(60))
def test_split_joined_repeated_overlapping_and_reordered_segments(seed):
    dice = random.Random(seed)
    link = Link(numbers=(2**32 - dice.randrange(1, 900), 2**31 - dice.randrange(900)))
    raws = trading(6)
    raws[2:6] = [raws[2], raws[4], raws[3], raws[5]]
    turns = [raws[0], raws[1], raws[2] + raws[3], raws[4] + raws[5], *raws[6:]]
    segments = link.talk(turns, dice.choice([1, 9, 50, 200])).close().segments
    sent = segments[3:]
    for one, then in pairwise(segments[3:]):
        if dice.random() < 0.2:
            is_next = one.source == then.source and one.data
            sent.insert(sent.index(one) + dice.randrange(9), one._replace(data=one.data + then.data * bool(is_next)))
    shuffled = [one for _, one in sorted((at + dice.uniform(0, 6), one) for at, one in enumerate(sent))]
    assert_healthy(pcap(segments[:3] + shuffled), raws)


def test_a_segment_that_the_network_lost_is_waited_for():
    link = Link().talk(logons())
    link.put(0, ACKS, client("0", 2)).put(0, ACKS, client("0", 3))
    *before, lost, later = link.segments
    asks = Segment(later.time + 5, *link.ends[::-1], link.next[1], lost.seq, ACKS)
    data = pcap([*before, later, asks, lost._replace(time=later.time + 9)])
    log = assert_healthy(data, [*logons(), client("0", 2), client("0", 3)])
    assert log.transcript.entry(4).time == pytest.approx(later.time + 9, abs=2e-6)


def test_a_keepalive_is_no_data():
    link = Link().talk(HEALTHY[:2])
    link.segments.append(Segment(link.time, *link.ends, link.next[0] - 1, link.next[1], ACKS, b"\0"))
    assert_healthy(pcap(link.talk(HEALTHY[2:]).segments))


@pytest.mark.parametrize("handshake", [0, 3], ids=["seen", "lost"])
def test_a_port_that_is_used_again(handshake):
    again = [client("A", 1, "98=0|108=30|141=Y"), broker("A", 1, "98=0|108=30|141=Y"), *HEALTHY[2:]]
    log = read(pcap(whole() + whole(again, numbers=(3 * 10**9, 10**9), start=START + 5)[handshake:]))
    assert (messages(log), findings(log)) == (HEALTHY + again, [])


@pytest.mark.parametrize("size", [23, 60_000])
def test_a_late_start_anywhere_blames_nobody(size):
    segments = whole(size=size)
    for start in range(3, next(at for at, one in enumerate(segments) if b"35=5" in one.data)):
        log, seen = read(pcap(segments[start:])), b"".join(one.data for one in segments[start:])
        assert messages(log) == [raw for raw in HEALTHY if raw in seen]
        assert findings(log) == []
        assert log.notes == ["The capture starts in the middle of 1 connection."]


def test_a_late_start_with_its_first_segments_swapped():
    first, second, *rest = whole(size=40)[3:]
    assert messages(read(pcap([second, first, *rest]))) == HEALTHY


def test_a_message_inside_another_is_not_taken_for_the_next():
    inner = f"<RTRF>{piped(broker('8', 77, ACK))}</RTRF>"
    raws = [broker("n", seq, f"212={len(inner)}|213={inner}") for seq in (5, 6)]
    assert messages(read(pcap(Link().talk(raws, 50).segments[4:]))) == raws[1:]


TESTED = [*HEALTHY[:8], client("1", 5, "112=T"), broker("0", 5, "112=T"), client("5", 6), broker("5", 6)]
RECOVERED = [
    *logons(),
    broker("0", 4),
    client("2", 2, "7=2|16=0"),
    broker("4", 2, "43=Y|122=20261201-09:30:00.000|123=Y|36=5"),
    broker("0", 5),
    client("5", 3),
    broker("5", 6),
]


@pytest.mark.parametrize("raws", [TESTED, RECOVERED], ids=["tested", "recovered"])
@pytest.mark.parametrize(("size", "run"), [(45, 1), (60_000, 1), (60_000, 3), (45, 7)])
def test_lost_packets_cost_their_messages_and_blame_nobody(raws, size, run):
    segments = whole(raws, size)
    for at in [at for at, one in enumerate(segments[: -3 - run]) if one.data]:
        log, lost = read(pcap(segments[:at] + segments[at + run :])), segments[at : at + run]
        seen = b"".join(b"?" * bool(one.data) if one in lost else one.data for one in segments)
        assert messages(log) == [raw for raw in raws if raw in seen]
        assert {one.severity for one in findings(log)} == {"note"}
        assert f"The capture lacks {sum(len(one.data) for one in lost)} byte" in log.notes[0]


def test_a_loss_is_told_after_a_start_at_the_logons_answer():
    log = read(pcap(one for one in whole()[5:] if one.data != HEALTHY[4]))
    assert [one.rule for one in findings(log)] == ["log.incomplete"]


def test_a_loss_hides_no_later_reject():
    raws = [*HEALTHY[:4], client("D", 3, ORDER.replace("151.25", "151,25")), broker("3", 3, "45=3|371=44|373=6")]
    log = read(pcap(one for one in Link().talk(raws).segments if one.data != raws[3]))
    assert [(one.rule, one.ref_line) for one in findings(log)] == [("log.incomplete", None), ("fix.bad-format", 4)]


def test_packets_cut_by_the_snapshot_length():
    log = read(pcap(whole(), snap=66 + 100))
    assert messages(log) == [raw for raw in HEALTHY if len(raw) <= 100]
    assert problems(log) == []
    assert "The snapshot length cut 6 packets short. Capture whole packets, with `-s 0`." in log.notes
    with pytest.raises(InputError, match="The snapshot length cut 10 packets short"):
        read(pcap(whole(), snap=96))


@pytest.mark.parametrize(("port", "raws"), [(40000, HEALTHY[::2]), (9876, HEALTHY[1::2])], ids=["client", "server"])
def test_one_direction(port, raws):
    log = read(pcap(one for one in whole() if one.source[1] == port))
    assert (messages(log), findings(log)) == (raws, [])
    assert log.notes == ["The capture has only one direction of 1 connection."]


def test_several_sessions_among_other_traffic():
    web = Link(server=("10.0.0.9", 80)).send(0, b"GET /fix.log HTTP/1.1\r\n\r\n")
    web.send(1, b"HTTP/1.1 200 OK\r\nContent-Type: text/plain\r\n\r\n" + b"\n".join(REJECTED), 100)
    other = Link(("10.0.0.3", 40000), start=START + 0.0005).talk(trading(sender="OTHER"), 30, b"OTHER")
    udp = Segment(START, *web.ends, 0, 0, 0).ip(bytes(8) + REJECTED[2], 17)
    log = read(pcap([(START, udp), *sorted(whole(size=30) + other.segments + web.segments)]))
    assert sorted(messages(log)) == sorted(HEALTHY + trading(sender="OTHER"))
    assert (findings(log), log.notes) == ([], ["Ignored: 1 TCP connection without FIX."])


@pytest.mark.parametrize(
    "preamble",
    [
        [
            b"CONNECT fix.example:9876 HTTP/1.1\r\n\r\n",
            b"HTTP/1.1 200 OK\r\nVia: a proxy with a rather long name\r\n\r\n",
        ],
        [b"\x05\x01\x00", b"\x05\x00", b"\x05\x01\x00\x01\x0a\0\0\x02\x26\x94", b"\x05\x00\x00\x01" + bytes(6)],
        [b"PROXY TCP4 10.0.0.1 10.0.0.2 40000 9876\r\n"],
    ],
    ids=["http", "socks", "haproxy"],
)
def test_fix_after_a_proxys_preamble(preamble):
    link = Link()
    for turn, data in enumerate(preamble):
        link.send(turn % 2, data)
    assert_healthy(pcap(link.talk(HEALTHY).close().segments))


def test_both_legs_of_a_relay_count_once():
    near, far = Link(), Link(("10.0.0.2", 50000), ("10.0.0.3", 9000))
    for raw in HEALTHY:
        for link in (near, far) if b"49=CLIENT" in raw else (far, near):
            link.time = max(near.time, far.time)
            link.talk([raw])
    log = read(pcap(sorted(near.close().segments + far.close().segments)))
    assert (messages(log), findings(log)) == (HEALTHY, [])
    assert log.notes[0].startswith("Counted once: 10 messages")


def test_a_scan_of_ports_does_not_push_out_a_session(monkeypatch):
    monkeypatch.setattr(connections, "MOST_CONNECTIONS", 20)
    segments = whole(size=50)
    scan = [Segment(START, ("10.6.6.6", port), ("10.0.0.2", port), 1, 0, SYN) for port in range(1, 200)]
    log = read(pcap(segments[:10] + scan + segments[10:]))
    assert (messages(log), log.notes) == (HEALTHY, ["Ignored: 199 TCP connections without FIX."])


# The diagnosis


@pytest.mark.parametrize("raws", [REJECTED, RECOVERED, [*logons(), garbled(client("D", 2, ORDER)), *RECOVERED[2:]]])
def test_the_same_traffic_gives_the_same_findings_as_a_log(raws):
    def told(log):
        return [(one.rule, one.severity, one.line, one.ref_line, one.cause, one.fix) for one in findings(log)]

    assert told(read(pcap(Link().talk(raws, 33).segments))) == told(read(b"\n".join(raws))) != []


def test_a_wrong_body_length_on_the_wire_is_no_edit():
    order = client("D", 2, ORDER).replace(b"\x019=1", b"\x019=9")
    log = read(pcap(Link().talk([*logons(), order, client("0", 3)], 40).segments))
    assert [(one.ref_line, one.tags[0], one.confidence) for one in findings(log)] == [(3, 9, "certain")]


@pytest.mark.parametrize(
    ("end", "severity", "words"),
    [
        (lambda link: link.close(1), "error", "BROKER closed the connection."),
        (lambda link: link.reset(1), "error", "BROKER reset the connection."),
        (lambda link: link.close(0), "warning", "CLIENT closed the connection."),
        (lambda link: link.put(0, FIN | ACKS).reset(1), "warning", "CLIENT closed the connection."),
    ],
)
def test_who_ended_a_session_without_a_logout(end, severity, words):
    log = read(pcap(end(Link().talk(HEALTHY[:4])).segments))
    assert problems(log) == [("net.closed", severity)]
    assert findings(log)[0].cause.startswith(words)
    assert log.transcript.place_of(findings(log)[0]) == ("file0", 4)


def test_a_reset_after_the_logouts_and_an_answer_after_a_half_close_are_healthy():
    assert_healthy(pcap(Link().talk(HEALTHY).reset(1).segments))
    assert_healthy(pcap(Link().talk(HEALTHY[:-1]).put(0, FIN | ACKS).talk(HEALTHY[-1:]).put(1, FIN | ACKS).segments))


@pytest.mark.parametrize(
    ("end", "title"),
    [
        (lambda link: link.close(1), "The connection closed after the Logon"),
        (lambda link: link.reset(1), "The connection was reset after the Logon"),
        (lambda link: link.close(0), "The Logon got no answer"),
        (lambda link: link.wait(10).close(0), "The Logon timed out"),
    ],
)
def test_how_the_connection_ended_ranks_the_causes_of_an_unanswered_logon(end, title):
    (finding,) = findings(read(pcap(end(Link().talk(HEALTHY[:1])).segments)))
    assert (finding.rule, finding.severity, finding.title) == ("fix.logon-unanswered", "error", title)


def test_a_faulty_order_that_is_hung_up_on():
    (finding,) = findings(read(pcap(Link().talk(REJECTED[:3]).close(1).segments)))
    assert (finding.headline, finding.tags) == ("BROKER disconnected after order A1 (seq 2)", (44,))


def test_a_second_client_that_is_turned_away_does_not_end_the_first():
    first = Link().talk(HEALTHY[:4])
    second = Link(("10.0.0.3", 41000), start=first.time).talk([client("A", 1, "98=0|108=31")]).close(1)
    first.time = second.time
    log = read(pcap(sorted(first.talk(HEALTHY[4:]).close().segments + second.segments)))
    assert [(one.rule, one.ref_line) for one in findings(log)] == [("fix.logon-unanswered", 5)]


def test_tls_is_named_with_what_to_do():
    secure = Link().send(0, HELLO).send(1, b"\x17\x03\x03\x00\x20" + bytes(32)).segments
    for segments in (secure, secure[5:]):
        with pytest.raises(InputError, match=r"TLS hides .* to 10\.0\.0\.2:9876\. .*fixtui proxy --listen PORT --to"):
            read(pcap(segments))
    log = read(pcap(whole(client=("10.0.0.7", 40000)) + secure))
    assert (messages(log), findings(log), log.notes[0][:9]) == (HEALTHY, [], "TLS hides")


def test_only_one_end_speaks_tls():
    wanted = Link().talk(HEALTHY[:1]).send(1, b"\x15\x03\x03\x00\x02\x02\x46").close(1)
    assert problems(read(pcap(wanted.segments))) == [("net.tls", "error")]
    unwanted = Link().send(0, HELLO).talk([broker("5", 1)]).close(1)
    assert ("tls.plain-peer", "error") in problems(read(pcap(unwanted.segments)))


def test_pipes_on_the_wire_are_named_and_not_shown():
    log = read(pcap(Link().send(0, piped(client("A", 1, "98=0|108=30|554=hunter22")).encode(), 20).segments))
    assert (problems(log), messages(log)) == ([("fix.wrong-separator", "error")], [])


def test_attempts_to_connect_that_fail():
    syn = Link().segments[0]
    refusal = Segment(syn.time, syn.target, syn.source, 0, syn.seq + 1, RST | ACKS)
    with pytest.raises(InputError, match=r"Refused, .*: 2 attempts to connect to 10\.0\.0\.2:9876\."):
        read(pcap([syn, refusal, syn, refusal]))
    with pytest.raises(InputError, match=r"Unanswered, .*: 1 attempt to connect to 10\.0\.0\.2:9876\."):
        read(pcap([syn, syn, syn]))


# Cut and damaged files


@pytest.mark.parametrize("write", [pcap, pcapng])
def test_a_file_that_is_cut_anywhere(write):
    segments = whole(size=100)
    data, ends = write(segments), {len(write(segments[:count])): count for count in range(len(segments) + 1)}
    for size in range(len(write(segments[:7])), len(data), 23):
        log, count = read(data[:size]), ends[max(end for end in ends if end <= size)]
        seen = b"".join(one.data for one in segments[:count])
        assert (messages(log), findings(log)) == ([raw for raw in HEALTHY if raw in seen], [])
        assert (f"The capture is cut off after packet {count}; the part before that was read." in log.notes) == (
            size not in ends
        )


@pytest.mark.parametrize("filler", [b"\0", b"\xff", b"junk"])
@pytest.mark.parametrize("write", [pcap, pcapng])
def test_reading_goes_on_after_damage(write, filler):
    raws = trading(20)
    data = write(whole(raws))
    for at in range(1500, 2500, 53):
        log = read(data[:at] + (filler * 400)[:400] + data[at + 400 :])
        assert len(raws) - 4 <= len(messages(log)) and set(messages(log)) < set(raws)
        assert problems(log) == []
        assert "The capture is damaged after packet" in log.notes[0]


@pytest.mark.parametrize("write", [pcap, pcapng])
def test_any_changed_bytes_give_a_result_or_a_clear_error(write):
    dice, data = random.Random(1), write(whole(size=60) + whole(size=60, **V6))
    counts = []
    for _ in range(150):
        changed = bytearray(data)
        for _ in range(dice.choice([1, 5, 60])):
            changed[dice.randrange(12, len(data))] = dice.choice([0, 255, dice.randrange(256)])
        try:
            counts.append(len(read(bytes(changed)).transcript))
        except InputError as error:
            assert str(error).startswith("There is no FIX message in file0.")
    assert sorted(counts)[len(counts) // 2] >= 18


# Several files, and the commands


def test_rotated_files_are_one_capture_and_each_counts_its_own_messages():
    segments = Link().talk(REJECTED, 50).segments
    cut = next(at for at, one in enumerate(segments) if b"35=D" in one.data) + 1
    log = read(pcapng(segments[cut:]), pcap(segments[:cut]))
    assert (messages(log), log.notes) == (REJECTED, [])
    assert log.transcript.place_of(findings(log)[0]) == ("file0", 2)


def test_captures_from_both_ends_fill_each_others_holes():
    segments = whole()
    log = read(*(pcap(one for one in segments if one.data != lost) for lost in HEALTHY[3:5]))
    assert (messages(log), findings(log)) == (HEALTHY, [])


def test_beside_a_log_a_capture_adds_who_closed():
    log = read(pcap(Link().talk(HEALTHY[:4]).reset(1).segments), b"\n".join(HEALTHY[:4]))
    assert (messages(log), problems(log)) == (HEALTHY[:4], [("net.closed", "error")])


def test_a_folder_has_its_captures_read_whatever_their_names():
    segments, folder = whole(), Path("dumps")
    folder.mkdir()
    (folder / "trace0").write_bytes(pcap(segments[:3]))
    (folder / "trace1.gz").write_bytes(gzip.compress(pcapng(segments[3:])))
    (log := OpenLog.of_files(["dumps"])).read()
    assert (messages(log), log.notes) == (HEALTHY, [])


def test_a_capture_is_followed_as_it_grows():
    data, path = pcap(whole()), Path("growing.pcap")
    path.write_bytes(b"")
    log = OpenLog.of_files([str(path)], follow=True)
    (reading := threading.Thread(target=log.read)).start()
    try:
        for part, count in ((data[:700], 2), (data[700:], 10)):
            with path.open("ab") as file:
                file.write(part)
            deadline = time.monotonic() + 20
            while len(log.transcript) < count and time.monotonic() < deadline:
                time.sleep(0.01)
    finally:
        log.cancelled.set()
        reading.join()
    assert messages(log) == HEALTHY


def test_the_commands():
    raws = [client("A", 1, "98=0|108=30|554=hunter22"), *REJECTED[1:]]
    Path("day.pcap").write_bytes(data := pcap(Link(start=START + 60).talk(raws).segments))

    def run(*arguments, given=None):
        return subprocess.run([*FIXTUI, *arguments], input=given, capture_output=True)

    explained = run("explain", "-", "--json", given=gzip.compress(data))
    (finding,) = json.loads(explained.stdout)["findings"]
    assert (explained.returncode, finding["line"], finding["ref_line"]) == (1, 4, 3)
    run("export", "day.pcap", "-o", "day.jsonl")
    assert "hunter22" not in (exported := Path("day.jsonl").read_text())
    assert json.loads(exported.splitlines()[0])["time"] == "20261201-09:31:00.004"
    stats = json.loads(run("stats", "day.pcap", "--json").stdout)
    assert stats["clock"] == "one"


def test_an_anonymous_write_up_has_no_address():
    Path("day.pcap").write_bytes(pcap(Link().talk(HEALTHY[:4]).reset(1).segments))
    subprocess.run([*FIXTUI, "export", "day.pcap", "-o", "day.md", "--anonymous"], check=True, capture_output=True)
    assert "reset the connection" in (text := Path("day.md").read_text())
    assert "10.0.0." not in text and "BROKER" not in text


def test_segments_behind_a_hole_are_held_only_up_to_a_limit():
    link, follower = Link().talk(logons()), connections.Connections()
    link.next[1] += 100
    for seq in range(3, 300):
        link.put(1, ACKS, broker("B", seq, "148=" + "x" * 50_000))
    events = follower.follow(Frames(0).segments([(one.time, 101, one.ip()) for one in link.segments]))
    assert sum(len(event.raws) for event in events if isinstance(event, Messages)) == 299
