"""Takes a session up where its journal left it."""

import time
from itertools import count
from typing import TYPE_CHECKING

from fixtui.client.drafts import header_fields
from fixtui.client.recorder import Recorder
from fixtui.client.secrets import Secrets
from fixtui.conversation.evidence import evidence_of
from fixtui.diagnose.diagnosis import Diagnosis
from fixtui.diagnose.validate.subject import Facts
from fixtui.events import Opened
from fixtui.journal import Journal, open_journal
from fixtui.net.server import VenueServer
from fixtui.orders import Blotter
from fixtui.profiles.engine_store import offer
from fixtui.profiles.profile import Profile
from fixtui.session import SessionConfig
from fixtui.transcript.transcript import MOST_FINDINGS_WITHOUT_END, Transcript
from fixtui.venues.folder_notes import warnings_about
from fixtui.wire import Message, decode

if TYPE_CHECKING:
    from fixtui.practice.broker import Broker

_MESSAGES_RECALLED = 20_000  # besides those of open orders


def start_recording(
    profile: Profile, secrets: Secrets, server: VenueServer | None
) -> tuple[Recorder, Blotter, list[str]]:
    """With the orders of earlier runs, and what to tell the user. An embedded venue starts fresh."""
    is_kept = profile.has_journal and not server and not profile.takes_any
    journal, notice = open_journal(profile, Message(header_fields(profile))) if is_kept else (Journal(None), "")
    try:
        notice = _follow_reset(journal, profile) or notice
        opened = _opened(profile, secrets, journal.numbers[1])
        diagnosis = Diagnosis(masker=secrets.masker, most_findings=MOST_FINDINGS_WITHOUT_END)
        transcript = Transcript(profile.name, diagnosis)
        limits = server.exchange.settings if server else None
        transcript.begin(evidence_of(opened, profile.venue, profile.dictionary, limits))
        bookkeeper = transcript.bookkeeper
        assert bookkeeper is not None  # that evidence has an own side
        types = bookkeeper.types_to_recall
        of_open_orders = bookkeeper.recall((number, one.raw, one.outbound) for number, one in journal.to_recall(types))
        journal.set_checkpoint(types, _MESSAGES_RECALLED, of_open_orders)
        journal.record([opened], *journal.numbers)
    except BaseException:
        journal.close()
        raise
    more = [notice, offer(profile, journal.numbers, opened.time), profile.hours_warning(opened.time)]
    notices = [*profile.notices, *profile.dictionary.warnings, *warnings_about(profile.venue), *filter(None, more)]
    return Recorder(journal, transcript, secrets.mismatch), bookkeeper.blotter, notices


def start_broker(config: SessionConfig, profile: Profile, secrets: Secrets, journal: Journal) -> "Broker":
    """With what it was asked and has sent in earlier runs, which a client may want again."""
    from fixtui.practice.broker import Broker

    signing = profile.venue.settings.signing
    facts = Facts(signing=signing, mismatch=secrets.mismatch if secrets.can_sign else None, credentials=secrets.by_tag)
    ids = count(int(time.time() * 10) % 10**8 * 1000)  # by the clock, so that a client sees none twice
    broker = Broker(config, journal.numbers, profile.venue, profile.dictionary, facts, lambda: str(next(ids)))
    data_tags = profile.dictionary.data_tags
    older, latest = journal.of_open_orders(_MESSAGES_RECALLED), journal.latest(_MESSAGES_RECALLED)
    broker.recall(((decode(one.raw, data_tags), one.outbound) for one in older), can_resend=False)
    broker.recall(((decode(one.raw, data_tags), one.outbound) for one in latest), can_resend=True)
    return broker


def _follow_reset(journal: Journal, profile: Profile) -> str:
    """Starts from 1 if the venue's day, or a period of the schedule, has begun since the last message."""
    habits, schedule, now = profile.venue.settings.session, profile.settings.schedule, time.time()
    if habits.resets_daily_at:
        begun, why = (
            habits.last_reset(now),
            f"{profile.peer} resets its numbers each day at {habits.resets_daily_at} UTC",
        )
    else:
        begun, why = (schedule and schedule.opened_at(now)) or 0, "A new period of the session's schedule has begun"
    if not begun or journal.numbers == (1, 1) or not any(last.at < begun for last in journal.latest(1)):
        return ""
    next_out, next_in = journal.numbers
    journal.record([], 1, 1)
    return f"{why}, so both numbers start from 1 again. They were out {next_out}, in {next_in}."


def _opened(profile: Profile, secrets: Secrets, next_in: int) -> Opened:
    settings, venue = profile.settings, profile.venue
    defaults, public = (secrets.masker.message(Message.of(*one.items())) for one in (profile.defaults, secrets.public))

    def whole_path(written: str) -> str:
        return str(profile.path(written).resolve()) if written else ""

    return Opened(
        time=time.time(),
        sender=settings.sender,
        target=settings.target,
        venue=venue.name if venue.is_built_in else str(venue.folder),
        version=profile.dictionary_version,
        next_in=next_in,
        dictionary=whole_path(settings.dictionary),
        defaults=dict(defaults.fields),
        credentials=dict(public.fields),
        checks_signatures=secrets.can_sign,
        transport_dictionary=whole_path(settings.transport_dictionary),
        is_cfg=bool(profile.engine),
        is_acceptor=profile.is_acceptor,
    )
