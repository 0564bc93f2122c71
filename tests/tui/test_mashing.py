"""Keys, clicks, pastes and resizes in any order and with no pause, through every tab and dialog."""

import random

import pytest
from textual import events
from textual.geometry import Size

from fixtui.errors import FixtuiError
from fixtui.tui.actions import TABS
from fixtui.tui.relay import Relay
from tests.support.messages import piped
from tests.support.screen import screen_on
from tests.tui.test_logs_and_training import DAY

KEYS = [
    *"loetfsSnNgvhyYmd*!]HA>123456M#b+ucrC?/a8=@$().,", "enter", "enter", "escape", "escape", "tab", "up", "down",
    "down", "pageup",
    "pagedown", "home", "end", "left", "right", "backspace", "space", "ctrl+p", "ctrl+n", "ctrl+d", "ctrl+g", "ctrl+t",
    "ctrl+r", "shift+up", "ctrl+l", "ctrl+x", "ctrl+y", "ctrl+o", "V",
]  # fmt: skip
# Each opens something, and then makes it shorter.
PLACES = {
    **{name: [str(number), "/", *"zzz", "enter"] for number, name in enumerate(TABS, 1)},
    "why": ["n", "home"],
    "palette": ["ctrl+p", *"quix"],
    "composer": ["o", "ctrl+d", "ctrl+d"],
    "table": [*":compose mass-quote", "enter", "tab", "ctrl+g", "ctrl+o", "ctrl+o"],
    "fields": ["o", "ctrl+n", *"zz"],
    "templates": ["t", *"zz"],
    "help": ["?", "end"],
    "zoom": ["n", "enter"],
    "summary": ["!", "end", "!", "!"],
    "ladder": ["@", "end"],
    "states": ["n", "$"],
    "profile": [*":profiles new", "enter", "down", "right"],
    "suggestions": [*":send ", "tab", *"zz"],
    "name": ["o", "ctrl+s"],
    "lesson": [*":learn 2", "enter"],
    "drill": [*":drill fix 1", "enter"],
}
SIZES = [(80, 24), (140, 40), (109, 30), (110, 12), (40, 8), (12, 5), (200, 60)]


@pytest.fixture(autouse=True)
def no_trials(monkeypatch):
    """The profile form would otherwise connect to whatever address the keys have spelled."""

    async def refuse(*_):
        raise FixtuiError("Not tried.")

    monkeypatch.setattr("fixtui.tui.dialogs.profile_form.try_out", refuse)


class Masher:
    def __init__(self, screen, seed):
        self._app, self._dice = screen.app, random.Random(seed)

    def key(self, name):
        character = " " if name == "space" else name if len(name) == 1 else None
        self._app.post_message(events.Key(name, character))

    def mouse(self, *kinds):
        x, y = (self._dice.randrange(extent) for extent in self._app.size)
        for kind in kinds * self._dice.choice([1, 1, 2]):
            self._app.post_message(kind(None, x, y, 0, 0, 1, False, False, False, screen_x=x, screen_y=y))

    def click(self):
        self.mouse(events.MouseDown, events.MouseUp)

    def anything(self):
        luck, choose = self._dice.random(), self._dice.choice
        if luck < 0.55:
            self.key(choose(KEYS))
        elif luck < 0.6:
            for kind in (events.MouseDown, events.MouseMove, events.MouseMove, events.MouseUp):
                self.mouse(kind)
        elif luck < 0.88:
            self.click()
        elif luck < 0.95:
            self.mouse(choose([events.MouseScrollDown, events.MouseScrollUp, events.MouseMove]))
        elif luck < 0.99:
            self._app.post_message(events.Resize(size := Size(*choose(SIZES)), size))
        else:
            self._app.post_message(events.Paste(choose(["\n".join(map(piped, DAY)), "é\x1b[2J", "x" * 3000])))


@pytest.mark.parametrize("place", PLACES)
async def test_nothing_crashes_the_screen(place, monkeypatch):
    errors, report = [], Relay._report
    monkeypatch.setattr(Relay, "_report", lambda self, done: (errors.append(done.error), report(self, done)))
    monkeypatch.setattr("fixtui.tui.app.FixtuiApp.exit", lambda *_: None)  # the palette has `quit`
    async with screen_on("fix") as screen:
        await screen.type("l:burst 40 limit-order\r:send limit-order 448=A 44=1,5\r")
        await screen.see("rejected order")
        masher = Masher(screen, place)
        for key in PLACES[place]:
            masher.key(key)
            for _ in range(3):
                masher.click()
            await screen.pilot.pause()
        for _ in range(12):
            for _ in range(15):
                masher.anything()
            await screen.pilot.pause()
        assert screen.app.is_running
    assert [error for error in errors if error and not isinstance(error, FixtuiError)] == []


@pytest.mark.parametrize(("keys", "shorter"), [([], "/zzz\r"), (["n"], "/in\r"), (["ctrl+p"], "quit")])
async def test_every_cell_can_be_asked_for_between_a_key_and_its_repaint(keys, shorter):
    async with screen_on("fix") as screen:
        await screen.type("l:burst 40 limit-order\r:send limit-order 448=A 44=1,5\r")
        await screen.see("rejected order")
        await screen.press(*keys)
        with screen.app.batch_update():
            await screen.type(shorter)
            found = [screen.app.screen.get_widget_and_offset_at(x, y)[0] for x in (30, 100) for y in range(40)]
        assert None not in found


async def test_the_composer_takes_a_long_paste_whole_or_says_that_it_does_not():
    async with screen_on("fix") as screen:
        await screen.type("l:compose News\r")
        await screen.see("Headline")
        screen.app.post_message(events.Paste("x" * 200_001))
        await screen.see("Not pasted: the limit for a value is 200,000 characters")
        screen.app.post_message(events.Paste("y" * 5000))
        await screen.see("Pasted 5,000 characters")
        await screen.press("enter")
        await screen.see("Sent News")
        assert screen.app.workspace.client.transcript.entry(3).message[148] == "y" * 5000
