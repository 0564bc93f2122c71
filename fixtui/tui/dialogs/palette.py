"""The palette's choices: all that can be done, and all that can be looked up."""

from collections.abc import Iterator

from fixtui.commands.language import COMMANDS
from fixtui.dictionary import Dictionary, latest
from fixtui.dictionary.help.describing import field_help, message_help
from fixtui.dictionary.help.search import Fit, Hit, search, search_glossary
from fixtui.dictionary.help.texts import glossary
from fixtui.errors import InputError
from fixtui.render.fields import summary
from fixtui.render.reference import general_title
from fixtui.scripts.script import find_scripts
from fixtui.training.course import catalogue
from fixtui.tui.actions import MOVES, SCREEN_ACTIONS, TABS
from fixtui.tui.dialogs.dialog import LookedUp, Option
from fixtui.tui.dialogs.guides import about as about_line
from fixtui.tui.keymap import Keymap, keymap_files
from fixtui.tui.theme import theme_names
from fixtui.tui.workspace import Workspace
from fixtui.venues.home import saved_names
from fixtui.venues.venue import venue_names

_NEED_WORDS = ("answers", "view", "report", "answer", "keymap", "verdict", "resize")
# Someone who looks a word up has not asked to send: all else waits in the command bar, for a second Enter.
_WHOLE_LINES = ("diff logs", "diff accepted", "timeline forward", "timeline back")
_RUN_AT_ONCE = ("logon", "explain", "rule", "sessions", "orders")
_SEND = ("run-case", "run-all", "start-over")
_IN_A_PROFILE = {
    "Password and keys": "username, password, API key, secret",
    "Address": "host, port, backup, SOCKS or HTTP proxy",
    "CompIDs": "sender, target, SubIDs, header and logon tags",
    "TLS": "SSL, certificate, authority",
    "Resets": "sequence numbers at logon, heartbeat interval",
    "Dictionary": "the venue's QuickFIX XML, FIX version",
}


def palette_options(keymap: Keymap, section: str, workspace: Workspace) -> list[Option]:
    """Those with a key come first, and of them those of this tab."""

    def keyed(option: Option) -> Option:
        lines = (option.value.strip(), option.value.removeprefix("command ").strip())
        return option._replace(key=next((key for line in lines for key in keymap.keys_for(line, section)), ""))

    own = set(keymap.sections[section].values()) if section != "start" else set()  # that screen lists its own
    doing = sorted(
        map(keyed, (*_commands(), *_templates(workspace))), key=lambda one: (one.value not in own, not one.key)
    )
    return [*doing, *_settings(workspace), *_lessons(), *_reference(workspace)]


def look_up(dictionary: Dictionary, text: str) -> LookedUp:
    """The Dictionary tab's search."""

    def option(hit: Hit) -> Option:
        name = hit.dictionary.names[hit.tag]
        if hit.code:
            return Option(f"tab dictionary {hit.tag}={hit.code}", name, summary(hit))
        is_own = hit.dictionary is dictionary
        return Option(f"tab dictionary {hit.tag if is_own else name}", name, f"Field {hit.tag}. {summary(hit)}")

    hits = search(text, dictionary)
    terms = [
        Option(f"tab dictionary {name}", name, f"Word: {glossary()[name].text}")
        for name in search_glossary(text, dictionary)
    ]
    named = [option(hit) for hit in hits if hit.fit <= Fit.VALUE]
    return LookedUp([*named, *terms], [option(hit) for hit in hits if hit.fit > Fit.VALUE])


def _commands() -> Iterator[Option]:
    for name, known in COMMANDS.items():
        if name not in SCREEN_ACTIONS:
            yield Option(name if name in _RUN_AT_ONCE else f"command {name} ", name, known.help)
    for name, about in SCREEN_ACTIONS.items():
        if name not in (*MOVES, "palette", "tab", "choose", "timeline"):
            yield Option(f"command {name} " if name in (*_NEED_WORDS, *_SEND) else name, name, about)
    yield from (Option(line, line, about_line(line, "keys")) for line in _WHOLE_LINES)
    yield from (Option(f"tab {name}", f"tab {name}", f"Go to {name.title()}.") for name in TABS)
    yield Option("tab dictionary glossary", "glossary", about_line("tab dictionary glossary", "keys"))


def _templates(workspace: Workspace) -> Iterator[Option]:
    for name, about in workspace.client.drafter.names().items() if workspace.client else ():
        yield Option(f"compose {name}", f"compose {name}", f"Template: {about}")


def _settings(workspace: Workspace) -> Iterator[Option]:
    profile = workspace.client.profile if workspace.client else None
    line = f"profiles edit {profile.name}" if profile and profile.is_saved else "profiles new"
    yield from (Option(line, name, f"Profile setting: {words}") for name, words in _IN_A_PROFILE.items())
    yield from (Option(f"open {name}", f"open {name}", "Saved profile") for name in saved_names("profiles"))
    yield from (Option(f"start {name}", f"start {name}", "Practice venue") for name in venue_names())
    yield from (Option(f"theme {name}", f"theme {name}", "Setting: colours") for name in theme_names())
    yield from (Option(f"keymap {name}", f"keymap {name}", "Setting: keys") for name in keymap_files())


def _lessons() -> Iterator[Option]:
    try:
        lessons = catalogue()
    except InputError:  # `learn` says what is wrong
        lessons = []
    yield from (Option(f"learn {name}", title, f"Lesson {state}".strip()) for name, title, state in lessons)
    yield from (Option(f"suites {name}", name, "Certification suite") for name in find_scripts("suites"))


def _reference(workspace: Workspace) -> Iterator[Option]:
    dictionary = workspace.dictionary
    for kind, name in dictionary.message_names.items():
        yield Option(f"compose {kind}", name, f"Message 35={kind}. {message_help(kind, dictionary)}")
    for rule in workspace.venue.rules:
        yield Option(f"tab rules {rule.id}", rule.id, f"Rule: {general_title(rule, workspace.venue)}")
    for tag, name in dictionary.names.items():
        yield Option(f"tab dictionary {tag}", name, f"Field {tag}. {field_help(tag, dictionary)}")
    for kind, name in latest().message_names.items():
        if kind not in dictionary.message_names:
            yield Option(f"tab dictionary {name}", name, f"Message 35={kind}. Not in the dictionary in use.")
