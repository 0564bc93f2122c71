"""Asks where that is due, sends the rows in order, and says exactly how far it got."""

import time
from itertools import takewhile

from fixtui.client import expecting
from fixtui.client.client import Client
from fixtui.client.orders import draft_from
from fixtui.client.scope import RowsSent, Scope
from fixtui.commands.batch.plan import Planned, listing, outlook
from fixtui.commands.batch.rows import Batch
from fixtui.commands.workbench import Workbench
from fixtui.errors import Failure, FixtuiError, InputError, plural
from fixtui.session import State

_MOST_LINES_IN_A_QUESTION = 200
_MOST_REFUSALS_TOLD = 20
_MOST_AT_ONCE = 50
_CATCH_UP_SECONDS = 0.02  # a pace may make up for so much; a longer delay must not end in a burst


def ask(batch: Batch, planned: list[Planned], client: Client, bench: Workbench) -> None:
    """Raises unless the user agrees: always in the screen, and elsewhere where the session is a production one."""
    face, profile = bench.face, client.profile
    if profile.settings.production and not face.confirm:
        raise InputError(
            f"{profile.name} is a production profile, and there is no terminal to ask for confirmation. "
            "Add --yes to allow sending."
        )
    where = f"{profile.peer}, in PRODUCTION" if profile.settings.production else profile.peer
    question = f"{profile.name}: Send {plural(len(planned), 'message')} from {batch.title} to {where}?"
    if face.confirm and face.review:
        is_agreed = face.review(question, [("plain", f"Of these, {outlook(planned)}."), *listing(batch, planned)])
    elif face.confirm and profile.settings.production:
        lines = [text for _, text in listing(batch, planned)]
        more = (
            ["There are more. Add `check` to the command to list all."]
            if len(lines) > _MOST_LINES_IN_A_QUESTION
            else []
        )
        is_agreed = face.confirm("\n".join([*lines[:_MOST_LINES_IN_A_QUESTION], *more, question]))
    else:
        is_agreed = True
    if not is_agreed:
        raise Failure("Not sent.")


class Sender:
    def __init__(
        self, batch: Batch, planned: list[Planned], client: Client, bench: Workbench, scope: Scope | None
    ) -> None:
        self._batch, self._all, self._client, self._bench, self._scope = batch, planned, client, bench, scope
        earlier = scope.rows if scope else None
        if earlier and earlier.digest != batch.digest:
            raise Failure(f"{batch.title} has changed since this step was stopped, so nothing more was sent.")
        self._before = earlier.count if earlier else 0  # the rows that went before the step was stopped
        self.left = planned[self._before :]
        self._lines: list[int] = []  # in the transcript, of each row that has gone
        self._logons = client.session.logons

    def send(self, rate: float | None) -> list[str]:
        """Returns what to tell the user."""
        client, started, findings_before = self._client, time.monotonic(), self._client.transcript.findings.made
        due = started
        try:
            while len(self._lines) < len(self.left):
                client.wait(lambda: False, due - time.monotonic())
                due = max(due, time.monotonic() - _CATCH_UP_SECONDS)
                rows = self._next_rows(1 + int((time.monotonic() - due) * rate) if rate else _MOST_AT_ONCE)
                self._send(rows)
                due += len(rows) / rate if rate else 0
                self._await_answer(rows[-1])
            seconds = time.monotonic() - started
            client.settle()
        except FixtuiError as error:
            error.args = (f"{error}\n{self._progress()}",)
            raise
        except KeyboardInterrupt:
            client.remark(client.connection.thread.call(self._progress))
            raise
        refusals, expected = self._refusals(findings_before), sum(one.row.answer is not None for one in self.left)
        told = [
            f"Sent {plural(len(self.left), 'message')} from {self._batch.title} in {seconds:.2f} s.",
            f"{plural(self._before, 'row')} had been sent before the step was stopped." if self._before else "",
            f"{plural(expected, 'answer')} came as expected." if expected else "",
            f"Refused so far: {len(refusals):,}." if refusals else "",
        ]
        return [" ".join(filter(None, told)), *refusals[:_MOST_REFUSALS_TOLD]]

    def _next_rows(self, most: int) -> list[Planned]:
        """Those that can go together. One that depends on an answer, or awaits one, goes alone."""
        rows = self.left[len(self._lines) : len(self._lines) + min(most, _MOST_AT_ONCE)]
        return list(takewhile(lambda one: not (one.row.answer or one.row.order_id), rows)) or rows[:1]

    def _send(self, rows: list[Planned]) -> None:
        client, drafts, first = self._client, [one.draft for one in rows], rows[0].row
        if first.order_id or first.answer:
            client.settle()  # the order's id at the venue may be on its way, or the answer to a row with the same id
        if first.order_id and (order := client.order(first.order_id)):
            drafts = [draft_from(client, first.template, first.edits, order)]

        def send() -> None:
            """On the network thread, so that the count is exact whenever the session or the user ends it."""
            for draft in drafts:
                if client.state is not State.LOGGED_ON or client.session.logons != self._logons:
                    raise Failure("The session has ended.")
                client.send_many(draft, 1)
                self._lines.append(client.last_command_line)
                self._note_progress(is_certain=not first.answer)

        client.connection.thread.call(send)

    def _await_answer(self, one: Planned) -> None:
        client, line = self._client, self._lines[-1]
        if not one.row.answer:
            return
        client.cursors.received = max(client.cursors.received, line)  # nothing before it can be its answer
        pattern = one.row.answer.pattern(client, client.unmasked(line))
        try:
            self._bench.matched = expecting.expect(client, expecting.Expectation(pattern, self._bench.patience)).message
        except expecting.Unmet as error:
            error.args = (f"{self._batch.title}, row {one.row.number}: {error}",)
            raise
        self._note_progress(is_certain=True)

    def _note_progress(self, *, is_certain: bool) -> None:
        if self._scope:
            sent = self._before + len(self._lines)
            words = f"From {self._batch.title}, {sent:,} of {len(self._all):,} rows had been sent."
            self._scope.rows = RowsSent(sent, self._batch.digest, words, is_certain)

    def _progress(self) -> str:
        sent, total = self._before + len(self._lines), len(self._all)
        if sent in (0, total):
            return f"All of {self._batch.title} was sent." if sent else "Nothing was sent."
        last, (following, end) = self._all[sent - 1].row.number, (self._all[at].row.number for at in (sent, -1))
        goes_on = self._scope and self._scope.is_sequence  # by itself, when the run is taken up
        rest = f"Rows {following}-{end} are left." if goes_on else f"Add `rows {following}-{end}` to send the rest."
        return f"Sent {sent:,} of {total:,}, up to row {last}. {rest}"

    def _refusals(self, findings_before: int) -> list[str]:
        """Of the rows that expect no answer."""
        rows = {line: one.row for line, one in zip(self._lines, self.left, strict=True) if not one.row.answer}
        return [
            f"Row {rows[finding.ref_line].number}: {finding.cause}"
            for finding in self._client.transcript.findings.since(findings_before)
            if finding.fate == "refused" and finding.ref_line in rows
        ]
