"""The actions that open a list to choose from, or the help."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path

from fixtui.commands.words import quote_path, unquote_path
from fixtui.errors import InputError
from fixtui.journal import describe_journal, journal_paths
from fixtui.profiles.credentials import question_for
from fixtui.profiles.files import load_profile, settings_files_in
from fixtui.session import State
from fixtui.tui.dialogs.dialog import LookUp, OpenDialog, Option, Picker, Then
from fixtui.tui.importing import Importing
from fixtui.tui.look import Look
from fixtui.tui.workspace import Workspace
from fixtui.venues.home import named_file, saved_names
from fixtui.venues.venue import load_venue, venue_names

_MOST_JOURNALS = 20


def _practice_option(name: str) -> Option:
    try:
        about = load_venue(name).settings.title
    except InputError as error:
        about = f"✖ {error}"
    return Option(f"start {name}", name, about)


class Choosing:
    def __init__(
        self, look: Look, workspace: Workspace, open_dialog: OpenDialog, perform: Then, importing: Importing
    ) -> None:
        self._importing = importing
        self._look, self._workspace, self._open_dialog, self._perform = look, workspace, open_dialog, perform

    async def _pick(self, title: str, options: list[Option], look_up: LookUp | None = None) -> None:
        await self._open_dialog(Picker(title, options, self._perform, look_up=look_up))

    async def help(self) -> None:
        from fixtui.tui.dialogs.help import Help

        await self._open_dialog(Help(self._look.keymap))

    async def palette(self, section: str) -> None:
        from fixtui.tui.dialogs.palette import look_up, palette_options

        options = palette_options(self._look.keymap, section, self._workspace)
        await self._pick("Palette", options, partial(look_up, self._workspace.dictionary))

    async def profile(self, rest: str) -> None:
        from fixtui.tui.dialogs.profile_form import ProfileForm

        offer_import = partial(self._importing.start, "")
        match rest.split(None, 1):
            case ["new", *file]:
                await self._open_dialog(ProfileForm(self._open, offer_import, file="".join(file)))
            case ["for", venue]:
                form = ProfileForm(self._open, offer_import)
                form.choose_venue(load_venue(unquote_path(venue)))
                await self._open_dialog(form)
            case ["edit", name] if len(name.split()) == 1:
                await self._open_dialog(
                    ProfileForm(self._open, offer_import, load_profile(named_file("profiles", name.strip()).stem))
                )
            case ["edit", *_]:
                raise InputError("Name one saved profile: profiles edit uat")
            case _:
                await self._pick("Counterparties", self._counterparties())

    async def _open(self, name: str, secrets: Mapping[str, str]) -> None:
        bench = self._workspace.bench
        bench.given_secrets |= {question_for(one, name): secret for one, secret in secrets.items()}
        for client in bench.sessions if secrets else ():  # it has the old ones, though its file may be the same
            if client.profile.name == name and client.profile.is_saved and client.state is State.DISCONNECTED:
                client.close()
        await self._perform(f"open {name}")

    def _counterparties(self) -> list[Option]:
        client, saved = self._workspace.client, saved_names("profiles")
        edits = {
            name: Option(f"profiles edit {name}", f"Edit {name}…", "Address, CompIDs and passwords") for name in saved
        }
        current = edits.pop(client.profile.name, None) if client and client.profile.is_saved else None
        journals = journal_paths()[:_MOST_JOURNALS]
        files = sorted(settings_files_in(Path()))[:_MOST_JOURNALS]
        return [
            *([current] if current else []),
            Option("profiles new", "New profile…", "A real counterparty, from its email or a .cfg"),
            *(Option(f"open {name}", name, "Saved profile") for name in saved),
            *(Option(f"open {quote_path(path.name)}", path.name, "QuickFIX settings in this folder") for path in files),
            *(
                Option(f"practice {name}", f"practice {name}", "A practice venue on this computer")
                for name in venue_names()
            ),
            Option("import", "Import…", "Build a venue from documents and logs"),
            Option("command proxy ", "Proxy…", "See and change your engine's messages"),
            *edits.values(),
            *(
                Option(f"view {quote_path(str(path))}", path.stem, f"Journal of {describe_journal(path)}")
                for path in journals
            ),
        ]

    async def venue(self) -> None:
        await self._pick("Practice venues", [_practice_option(name) for name in venue_names()])

    async def lesson(self) -> None:
        from fixtui.training.course import catalogue

        lessons = [Option(f"learn {name}", title, state) for name, title, state in catalogue()]
        others = [
            Option("drill", "Drills", "Find the field that is wrong"),
            Option("exam", "Exam", "With a report for your trainer"),
            Option("class-report", "Class report", "For a trainer: each learner and topic"),
        ]
        await self._pick("Lessons", [*lessons, *others])

    async def suite(self) -> None:
        from fixtui.commands.script import read_script
        from fixtui.scripts.script import find_scripts

        options = []
        for name, path in find_scripts("suites").items():
            try:
                about = f"{(script := read_script(path)).title}, {len(script.parts)} cases"
            except InputError as error:
                about = f"✖ {error}"
            options.append(Option(f"suites {name}", name, about))
        await self._pick("Suites", options)
