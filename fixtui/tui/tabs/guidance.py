"""What the Messages tab says where there is no problem to explain: what a row is, and what to try next."""

from functools import partial

from rich.text import Text

from fixtui.client.client import Client
from fixtui.diagnose.wording.slots import name_of
from fixtui.dictionary.help.describing import message_help
from fixtui.profiles.profile import ANY, is_loopback
from fixtui.render.narration import describe_row
from fixtui.transcript.filters import Filter
from fixtui.transcript.transcript import Transcript
from fixtui.tui.holding import proxy_tips
from fixtui.tui.look import Look
from fixtui.tui.widgets.message_views import FieldRow
from fixtui.tui.workspace import Workspace
from fixtui.wire import printable


def when_empty(look: Look, workspace: Workspace, wanted: Filter | None) -> list[Text]:
    key, source = look.keymap.key_for, workspace.source
    lines = []
    if wanted:
        lines = [f"No message matches. `{key('back')}` clears the filter.", *wanted.why_nothing()]
        if workspace.preferences.local_times and wanted.is_about_time:
            lines.append("The list shows local time.")
    elif source is not None and not isinstance(source, Client):
        lines = [source.error or ("Waiting for messages…" if source.follow else "Reading…")]
    elif workspace.is_coached:
        lines = ["What you send and receive will show here."]
    elif source:
        profile = source.profile
        address = f"{profile.peer} at {profile.settings.host}:{profile.settings.port}"
        order, command, keys = key("compose limit-order"), key("command"), key("help")
        lines = [
            f"Press `{key('logon')}` to log on to {'the practice venue' if source.server else address}.",
            f"`{order}` composes an order, `{command}` opens the command bar, `{keys}` lists all keys.",
        ]
    return [text for line in lines for text in (Text(), look.paint(("prose", line)))]


def about(look: Look, workspace: Workspace, row: int) -> list[Text]:
    source = workspace.source
    paragraphs = _row(look, source.transcript, row) if source and row else []
    if (proxy := workspace.proxy) and proxy.is_running and not len(proxy.transcript):
        return [look.paint(("prose", tip)) for tip in proxy_tips(look, proxy)]
    if source is not None and not isinstance(source, Client):
        return [*paragraphs, *(look.paint(("warning", note)) for note in source.notes)]
    tips = _tips(look, source) if source and not workspace.is_coached else []
    return [*paragraphs, *([Text()] if paragraphs and tips else []), *(look.paint(("prose", tip)) for tip in tips)]


def about_field(look: Look, workspace: Workspace, field: FieldRow | None) -> list[Text]:
    if not field or not (entry := workspace.entry):
        return []
    from fixtui.tui.widgets.field_help import draw_field_in_message

    return draw_field_in_message(look, entry.dictionary, field.tag, field.value, entry.message.msg_type)


def _row(look: Look, transcript: Transcript, number: int) -> list[Text]:
    paint = look.paint
    if number < 0:
        return [paint(("plain", transcript.remark(number).text))]
    entry, row = transcript.entry(number), describe_row(transcript, number)
    message, dictionary = entry.message, entry.dictionary
    sender, target = printable(message[49][:24]), printable(message[56][:24])
    pieces = [
        ("strong", f"{dictionary.message_name(message.msg_type)}, {sender} → {target}"),
        ("plain", row.summary),
        ("quiet", message_help(message.msg_type, dictionary)),
    ]
    paragraphs = [paint(piece) for piece in pieces if piece[1]]
    if row.request:
        asked, key = (
            name_of(transcript.entry(row.request).message, dictionary, entry.venue.message_types),
            look.keymap.key_for("go"),
        )
        paragraphs.append(paint(("quiet", f"It answers {asked}; "), ("key", key), ("quiet", " goes there.")))
    return paragraphs


def _as_the_acceptor(look: Look, client: Client) -> list[str]:
    settings, (host, port) = client.profile.settings, client.address
    key = partial(look.keymap.key_for, section="acceptor")
    if client.session.logged_on:
        return [
            f"Requests wait for you: `{key('ack')}` accepts, `{key('refuse')}` rejects, `{key('fill')}` fills. "
            f"Orders (`{key('tab orders')}`) has more. `{key('answering')}` lets the practice venue answer."
        ]
    if len(client.transcript):
        return [
            "The client is disconnected. "
            "A report that you send now is stored until the client logs on and asks for a resend."
        ]
    names = {"SenderCompID": settings.target, "TargetCompID": settings.sender}
    ids = " and ".join(f"{name}={printable(value)}" for name, value in names.items() if value != ANY) or "any CompIDs"
    others = (
        " Only this machine can reach it; --host 0.0.0.0 lets other computers connect." if is_loopback(host) else ""
    )
    return [
        f"Connect a client's engine to {host}:{port}, with {ids}.{others}",
        f"fixtui checks the client's messages with the rules of {client.venue.settings.title}.",
    ]


def _tips(look: Look, client: Client) -> list[str]:
    key = look.keymap.key_for
    if client.broker:
        return _as_the_acceptor(look, client)
    if client.server and client.session.logged_on and not client.repairs and client.venue.settings.takes_orders:
        return [
            f"`{key('compose limit-order')}` composes an order. To see one rejected, "
            f"type `{key('command')}` and `send limit-order 56=GLOBEX`, or choose a rule in the Rules tab."
        ]
    if len(client.transcript):
        return []
    if not client.server:
        return [f"`{key('profiles')}` switches counterparty. A pasted log is explained at once."]
    return [
        f"This is a practice venue ({client.venue.settings.title}) on this computer. "
        "No real counterparty gets your messages.",
        f"`{key('profiles')}` connects to a real counterparty. "
        f"`{key('command')}learn` starts the lessons. A pasted log is explained at once.",
    ]
