"""What each key's command does, in words."""

from fixtui.commands.language import COMMANDS
from fixtui.tui.actions import COMPOSER_ACTIONS, SCREEN_ACTIONS

SECTION_TITLES = {
    "keys": "Keys",
    "start": "On the first screen",
    "orders": "In Orders",
    "acceptor": "In Messages, as the acceptor",
    "broker": "In Orders, as the acceptor",
    "rules": "In Rules",
    "dictionary": "In Dictionary",
    "certify": "In Certify",
    "market": "In Market",
    "proxy": "At a proxy",
    "lesson": "In a lesson",
    "composer": "In the composer",
}
_WHOLE_LINES = {
    "diff accepted": "Compare a rejected message with the nearest accepted one.",
    "diff logs": "Compare two logs or sessions, and show which differences may explain the failures.",
    "compose limit-order": "Compose an order.",
    "fix": "Correct the problem that the Why pane shows, and send the message again.",
    "copy": "Copy the message; `copy why` copies its explanation.",
    "copy fix": "Copy the corrected message.",
    "copy value": "Copy the value that is selected in Fields; `copy value ClOrdID` copies that field.",
    "cancel {order}": "Cancel the selected order.",
    "cancel all": "Cancel every open order.",
    "compose replace {order}": "Change the selected order, in the composer.",
    "status {order}": "Ask the venue for the selected order's state.",
    "ack": "Accept the selected or latest order, cancel or replace.",
    "refuse": "Reject the selected or latest request. An invalid request gets the venue's own reject.",
    "fill": "Fill the selected or latest order in full.",
    "compose reply": "Compose the answer to the selected or latest request.",
    "ack {order}": "Accept the selected order, or its waiting cancel or replace.",
    "refuse {order}": "Reject the selected order, or its waiting cancel or replace.",
    "fill {order}": "Fill the whole open quantity, at the order's price.",
    "command fill {order} ": "Fill a part of the order, or fill it at another price.",
    "bust {order}": "Bust (cancel) the order's latest fill.",
    "command correct {order} ": "Change the order's latest fill.",
    "expire {order}": "Report that the order has expired.",
    "resize grow": "Make the active pane larger. You can also drag its border.",
    "resize shrink": "Make the active pane smaller.",
    "resize auto": "Size each pane to fit its content.",
    "learn next": "Start the next lesson.",
    "timeline forward": "Jump to the next mark on the timeline, or to a later time.",
    "timeline back": "Jump to the previous mark on the timeline, or to an earlier time.",
    "fold": "Show or hide heartbeats.",
    "fold market": "Show or hide snapshots and updates of market data.",
    "compose {buy}": "Compose an order to buy at the selected level or quote, or else at the best offer.",
    "compose {sell}": "Compose an order to sell at the selected level or quote, or else at the best bid.",
    "unsubscribe {symbol}": "End the selected instrument's subscriptions.",
    "command verdict skipped ": "Skip the selected case, with a note.",
    "command verdict passed ": "Mark the selected case as passed, with a note.",
    "command verdict failed ": "Mark the selected case as failed, with a note.",
    "pass {held}": "Forward the first held message.",
    "pass all": "Forward all held messages.",
    "drop {held}": "Drop the first held message.",
    "double {held}": "Forward the first held message twice.",
    "tab dictionary glossary": "Show the glossary of FIX and trading terms.",
    "provoke {rule}": "Send a message that breaks the selected rule.",
}


def about(line: str, section: str) -> str:
    if section == "composer":
        return COMPOSER_ACTIONS.get(line, "")
    if line in _WHOLE_LINES:
        return _WHOLE_LINES[line]
    word, _, rest = line.partition(" ")
    if word == "command" and rest:
        return about(rest, section)
    if word == "tab":
        return f"Go to {rest.title()}."
    return SCREEN_ACTIONS.get(word) or (COMMANDS[word].help if word in COMMANDS else "")
