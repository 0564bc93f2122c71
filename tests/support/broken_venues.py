"""Ways to break the practice venue, and for each built-in case, the way that it must catch."""

import re

from fixtui.wire import decode, seal


def without_rule(*ids):
    def apply(monkeypatch):
        from fixtui.practice import member

        examine = member.examine
        monkeypatch.setattr(
            member, "examine", lambda case, rules: examine(case, [rule for rule in rules if rule.id not in ids])
        )

    return apply


def output(change):
    """`change` gives a message's stand-in, or None to put a harmless News under its number."""

    def apply(monkeypatch):
        from fixtui.practice.exchange import Connection

        drain = Connection.drain

        def changed(self):
            messages = [decode(raw) for raw in re.findall(rb"8=FIX.*?\x0110=\d+\x01", drain(self), re.S)]
            return b"".join(
                seal(change(message) or message.replaced(35, "B"), always=True).encode() for message in messages
            )

        monkeypatch.setattr(Connection, "drain", changed)

    return apply


def never_sends(kind):
    return output(lambda message: None if message.msg_type == kind else message)


def alters(kind, tag, value):
    return output(lambda message: message.replaced(tag, value) if message.msg_type == kind else message)


def acceptor_method(name, replacement):
    def apply(monkeypatch):
        from fixtui.session import Session

        original = getattr(Session, name)
        monkeypatch.setattr(
            Session,
            name,
            lambda self, *a: replacement(self, original, *a) if self.config.acceptor else original(self, *a),
        )

    return apply


def reading(change):
    """The venue takes each message for `change(session, message)`."""
    return acceptor_method(
        "receive",
        lambda session, receive, message, now: receive(session, seal(change(session, message), always=True), now),
    )


def _as_expected(session, message):
    return message.replaced(34, str(session.inbound.expected)).without(43, 122) if message[141] != "Y" else message


def _keeping_numbers(session, on_logon, logon, seq, now):
    session.outbound.restart = lambda *_: None
    on_logon(session, logon, seq, now)
    del session.outbound.restart


takes_any_number = reading(_as_expected)
mends_envelopes = reading(lambda _, message: message)
ignores_resets = acceptor_method("_move_inbound", lambda *_: None)
never_hangs_up = acceptor_method("_keep_alive", lambda *_: None)
forgets_numbers = acceptor_method(
    "connected", lambda session, connected, now: (connected(session, now), session.outbound.restart(50))
)
keeps_numbers = acceptor_method("_on_logon", _keeping_numbers)
logs_out_on_reject = reading(lambda _, message: message.replaced(35, "5") if message.msg_type == "3" else message)
needs_no_logon = reading(
    lambda session, message: (
        message
        if session.logged_on or message.msg_type == "A"
        else message.replaced(35, "A").spliced(7, 1, *decode(b"98=0\x01108=30\x01141=Y\x01").fields)
    )
)
any_version = reading(lambda session, message: message.replaced(8, session.begin_string))
rejects_are_free = acceptor_method(
    "_take", lambda session, take, seq, message, now: take(session, seq, message, now) if message or seq == 1 else None
)
subscribes_anyway = reading(lambda _, message: message.replaced(263, "1") if 263 in message else message)

BY_CASE = {
    "A Logon with a reset": keeps_numbers,
    "The Logon's answer repeats": alters("A", 108, "30"),
    "Sequence numbers continue": forgets_numbers,
    "A Logon with a high number": takes_any_number,
    "A Logon with a low number": takes_any_number,
    "A first message": needs_no_logon,
    "A TestRequest gets": alters("0", 112, "other"),
    "A quiet session": never_sends("0"),
    "A silent client": never_sends("1"),
    "A client that stays silent": never_hangs_up,
    "A Logout is answered": never_sends("5"),
    "A number that is too high": takes_any_number,
    "The session continues after": ignores_resets,
    "A number that is too low": takes_any_number,
    "A duplicate marked": takes_any_number,
    "PossDup without": takes_any_number,
    "An OrigSendingTime after": takes_any_number,
    "A wrong CheckSum": mends_envelopes,
    "A BodyLength": mends_envelopes,
    "Another BeginString": any_version,
    "A wrong TargetCompID": without_rule("fix.comp-id"),
    "A SendingTime far": without_rule("fix.sending-time"),
    "An unknown MsgType": never_sends("3"),
    "A Reject from us": logs_out_on_reject,
    "A ResendRequest for session": never_sends("4"),
    "A gap fill moves": ignores_resets,
    "A SequenceReset moves": ignores_resets,
    "A SequenceReset that goes back": never_sends("3"),
    "An undefined tag is": without_rule("fix.invalid-tag"),
    "A missing required field": without_rule("fix.required-missing"),
    "A field of another message": without_rule("fix.tag-not-in-message"),
    "A field without a value": without_rule("fix.empty-value"),
    "A value in the wrong format is": without_rule("fix.bad-format"),
    "A header field in the body": without_rule("fix.out-of-order"),
    "A repeated field": without_rule("fix.repeated-tag"),
    "A rejected message uses up": rejects_are_free,
    "A limit order is acknowledged": never_sends("8"),
    "The acknowledgment repeats": alters("8", 44, "1"),
    "A new order is fully open": alters("8", 151, "1"),
    "Each order gets its own": alters("8", 37, "1001"),
    "A cancel is confirmed": alters("8", 41, "other"),
    "A replace changes": reading(lambda _, message: message.replaced(38, "100")),
    "A replaced order is cancelled": reading(
        lambda _, message: message.replaced(41, "old") if message.msg_type == "F" else message
    ),
    "A limit order without a price": without_rule("fix.price-missing"),
    "An order without a side": without_rule("fix.required-missing"),
    "A status request": reading(lambda _, message: message.replaced(35, "0") if message.msg_type == "H" else message),
    "A cancel of an unknown": without_rule("fix.unknown-order"),
    "A reused ClOrdID": without_rule("fix.duplicate-order"),
    "An order at a price that trades": alters("8", 14, "1"),
    "A filled order cannot": without_rule("fix.too-late"),
    "A snapshot names": alters("W", 262, "other"),
    "A snapshot has a bid": alters("W", 269, "1"),
    "The top of the book": reading(lambda _, message: message.replaced(264, "3") if 264 in message else message),
    "Only the side": alters("W", 269, "1"),
    "A request for a snapshot": subscribes_anyway,
    "A subscription starts": never_sends("W"),
    "An update names": alters("X", 262, "other"),
    "A second subscription": alters("Y", 281, "2"),
    "Updates stop": subscribes_anyway,
    "Both sides start from 1": forgets_numbers,
    "The Logon's answer is from T4FIX": alters("A", 50, "OTHER"),
    "A wrong password": without_rule("fix.credentials"),
    "An old SendingTime": never_sends("5"),
    "An order without a trader": without_rule("t4.invalid-trader"),
    "Beginning-of-week": without_rule("cme.logon.new-week"),
    "Mid-week logon continues": forgets_numbers,
    "Mid-week logon: the Logout's": output(lambda message: message.without(789)),
    "In-session logon": keeps_numbers,
    "A TestRequest follows": never_sends("1"),
    "Recovery: CME asks": takes_any_number,
    "Recovery: CME resends": output(lambda message: message.without(43) if message.msg_type == "8" else message),
    "Recovery: a gap of over": alters("2", 16, "0"),
}


def breakage_for(case):
    """A case that provokes a row is broken by taking that row out of the table."""
    named = [breakage for start, breakage in BY_CASE.items() if case.name.startswith(start)]
    return named[0] if named else without_rule(*case.notes("provoke"))
