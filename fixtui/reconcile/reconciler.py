"""Follows two transcripts, of logs or of live sessions, and compares their fills when it is asked."""

import re
from collections.abc import Iterator, Sequence
from itertools import islice

from fixtui.errors import InputError
from fixtui.reconcile.coverage import Coverage
from fixtui.reconcile.fills import DROP_COPY, MAY_REPORT_A_FILL, ORDERS, Report, reports_in
from fixtui.reconcile.matching import match
from fixtui.reconcile.outcome import Judge, Outcome
from fixtui.reconcile.store import Store
from fixtui.reconcile.wording import moment
from fixtui.transcript.transcript import Transcript
from fixtui.wire import NO_TAG, copied_message, decode

_SLICE = 2000  # messages
_MOST_ORDERS = 25_000  # the latest, whose accounts are remembered
_ACCOUNT, _CL_ORD_ID = (re.compile(rb"\x01%d=([^\x01]+)" % tag).search for tag in (1, 11))


class Reconciler:
    """For one thread at a time."""

    def __init__(self, orders: Transcript, drop_copy: Transcript) -> None:
        self.transcripts = orders, drop_copy
        self.taken = [0, 0]  # messages of each
        self.reports = 0  # of fills, busts and corrections
        self._store, self._coverage = Store(), (Coverage(), Coverage())
        self._accounts: list[dict[str, str]] = [{}, {}]  # by ClOrdID

    def close(self) -> None:
        self._store.close()

    @property
    def progress(self) -> float:
        return sum(self.taken) / (sum(map(len, self.transcripts)) or 1)

    def advance(self) -> bool:
        """Takes some of the new messages. False if there were none."""
        before = sum(self.taken)
        for source in (ORDERS, DROP_COPY):
            transcript, first = self.transcripts[source], self.taken[source] + 1
            if messages := list(transcript.spool.scan(first, min(first + _SLICE - 1, len(transcript)))):
                reports = list(self._reports_in(source, messages))
                self._coverage[source].hear([raw for _, raw in messages])
                self._coverage[source].hear_fills([report.fill for report in reports])
                self._store.add(reports)
                self.taken[source] += len(messages)
                self.reports += len(reports)
        return sum(self.taken) > before

    def _reports_in(self, source: int, messages: list[tuple[int, bytes]]) -> Iterator[Report]:
        transcript = self.transcripts[source]
        sides, has_directions = transcript.diagnosis.conversation.sides, transcript.has_directions
        if len(accounts := self._accounts[source]) > 2 * _MOST_ORDERS:
            accounts = self._accounts[source] = dict(islice(accounts.items(), _MOST_ORDERS, None))
        for line, raw in messages:
            if not MAY_REPORT_A_FILL(raw):
                if (account := _ACCOUNT(raw)) and (order := _CL_ORD_ID(raw)):
                    accounts[order[1].decode("latin-1")] = account[1].decode("latin-1")
                continue
            message = decode(raw)
            side = sides.known(message, transcript.is_outbound(line) if has_directions else None)
            if side and NO_TAG in message:
                message = decode(raw, side.dictionary.data_tags)
            report = copied_message(message) or message
            row = side.types[report.msg_type] if side else None
            if row and report[17] in row.blank_exec_ids:
                report = report.without(17)
            if report.msg_type in ("8", "AE") or (row and row.order == "report"):
                yield from reports_in(row.as_standard(report) if row else report, source, line, accounts)

    def outcome(self, settled: Sequence[int] | None = None) -> Outcome:
        """For live sessions, `settled` has the last line of each that the other has had the time to report too."""
        judge = Judge(self._store, match(self._store.db), self._coverage, settled or self.taken)
        return judge.outcome(is_live=settled is not None)


def check_comparable(outcome: Outcome) -> None:
    """That there is no break must not pass for agreement, where no fill was compared."""
    if outcome.matched or outcome.breaks or outcome.busted:
        return
    if not outcome.not_compared:
        raise InputError("There is no fill in the order log, and none in the drop copy.")
    hours = (f"{moment(one.first)} to {moment(one.last)}" for one in outcome.coverage)
    raise InputError(
        "No fill can be compared: the two logs have no fills in the same hours and accounts. "
        "The order log covers {}, and the drop copy {}.".format(*hours)
    )
