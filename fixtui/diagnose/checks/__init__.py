"""The kinds of check that a row can name. Each is a function from a case and a row to its flaws."""

from collections.abc import Callable, Iterable

from fixtui.diagnose.case import Case, Flaw
from fixtui.diagnose.checks import envelope, fields, groups, layout, limits, session
from fixtui.venues.rules import CheckKind, Rule

CHECKS: dict[CheckKind, Callable[[Case, Rule], Iterable[Flaw]]] = {
    "always": fields.always,
    "missing": fields.missing,
    "blank": fields.blank,
    "present": fields.present,
    "one-of": fields.one_of,
    "matches": fields.matches,
    "between": fields.between,
    "format": layout.formats,
    "xml": fields.xml,
    "opening-order": envelope.opening_order,
    "body-length": envelope.wrong_body_length,
    "checksum": envelope.wrong_checksum,
    "stray-text": envelope.stray_text,
    "data-length": envelope.data_length,
    "known-type": layout.known_type,
    "known-tag": layout.known_tag,
    "tag-in-message": layout.tag_in_message,
    "required": layout.required,
    "no-empty": layout.no_empty,
    "formats": layout.formats,
    "enums": layout.enums,
    "no-repeats": layout.no_repeats,
    "section-order": layout.section_order,
    "group-counted": groups.counted,
    "group-whole": groups.whole,
    "group-order": groups.entry_order,
    "group-count": groups.count,
    "agreed": session.agreed,
    "clock": session.clock,
    "orig-time": session.orig_time,
    "seq-low": session.seq_low,
    "seq-first": session.seq_first,
    "seq-reset": session.seq_reset,
    "password": session.password,
    "signature": session.signature,
    "backup": session.backup,
    "resend-order": session.resend_order,
    "resend-size": session.resend_size,
    "resend-sent": session.resend_sent,
    "supported-type": limits.supported_type,
    "busy": limits.busy,
    "rate": limits.rate,
    "contract": limits.contract,
    "clip-size": limits.clip_size,
    "position": limits.position,
    "account": limits.account,
    "suspended": limits.suspended,
    "product": limits.product,
    "covered": limits.covered,
    "new-id": limits.new_id,
    "order-known": limits.order_known,
    "order-open": limits.order_open,
}

GARBLING: frozenset[CheckKind] = frozenset({"opening-order", "body-length", "checksum", "stray-text"})
