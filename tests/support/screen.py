"""A user at the screen, through Textual's pilot. Sessions are real ones, on loopback sockets."""

import asyncio
import os
import re
from contextlib import asynccontextmanager
from pathlib import Path

from textual import events
from textual.keys import _character_to_key

from fixtui.commands.workbench import Face, Workbench
from fixtui.profiles.files import load_profile
from fixtui.tui.app import FixtuiApp
from fixtui.tui.keymap import load_keymap
from fixtui.venues.venue import load_venue
from tests.support.idle import Activity

SNAPSHOTS = Path(__file__).parents[1] / "tui" / "snapshots"
# What differs from run to run, each replaced by as many characters.
_CHANGING = re.compile(
    r"(\d{8}-)?\d\d:\d\d:\d\d\.\d{3}|(?<=127\.0\.0\.1:)\d+|(?<=♥ )\d\d|(?<=10=)\d{3}|(?<=CheckSum) +\d{3}"
)
_TIME_TAKEN = re.compile(r"(<1|\d+) ms *")


class Screen:
    def __init__(self, app, pilot):
        self.app, self.pilot = app, pilot

    @property
    def strips(self):
        return self.app.screen._compositor.render_strips()

    @property
    def text(self):
        return "\n".join(strip.text.rstrip() for strip in self.strips)

    async def press(self, *keys):
        await self.pilot.press(*keys)

    async def type(self, text):
        for character in text:  # without the pilot's pause after each key
            key = "enter" if character == "\r" else _character_to_key(character)
            self.app.post_message(events.Key(key, character))
        await self.pilot.pause()

    def find(self, text):
        """The column and the row at which it starts."""
        return next((line.index(text), y) for y, line in enumerate(self.text.splitlines()) if text in line)

    def mouse(self, kind, x, y):
        """As a terminal sends it, in the same queue as the keys."""
        self.app.post_message(kind(None, x, y, 0, 0, 1, False, False, False, screen_x=x, screen_y=y))

    def click(self, text, further=0):
        x, y = self.find(text)
        self.mouse(events.MouseDown, x + further, y)
        self.mouse(events.MouseUp, x + further, y)

    async def drag(self, start, end):
        for kind, place in ((events.MouseDown, start), (events.MouseMove, end), (events.MouseUp, end)):
            self.mouse(kind, *place)
        await self.pilot.pause()

    async def command(self, line):
        await self.type(f":{line}")
        await self.press("enter")
        await self.rest()

    async def rest(self):
        """Until the commands are done and their answers are drawn."""
        for _ in range(2000):
            client, worker = self.app.workspace.client, self.app.worker
            if not (worker.running or worker.switching or (client and client.awaits_answer)):
                break
            await asyncio.sleep(0.01)
        self.app.call_later(self.app.tick)
        await self.pilot.pause()

    async def see(self, *texts):
        for _ in range(500):
            if all(text in self.text for text in texts):
                return
            await self.pilot.pause(0.02)
        raise AssertionError(f"{texts} not on the screen:\n{self.text}")

    async def matches_snapshot(self, name):
        """FIXTUI_UPDATE_SNAPSHOTS=1 writes them afresh."""
        await self.rest()
        await self.pilot.pause(0.1)
        steady = _CHANGING.sub(lambda found: re.sub(r"\d", "0", found[0]), self.text)
        steady = _TIME_TAKEN.sub(lambda found: "0 ms".ljust(len(found[0])), steady) + "\n"
        path = SNAPSHOTS / f"{name}-{self.app.size.width}x{self.app.size.height}.txt"
        if os.environ.get("FIXTUI_UPDATE_SNAPSHOTS"):
            path.write_text(steady, "utf-8")
        assert steady == path.read_text("utf-8")


@asynccontextmanager
async def screen_on(where="cme-ilink2", size=(140, 40), keymap=None, theme=None, log=None, first=""):
    with Workbench(Face(interactive=True)) as bench:
        client = None
        if isinstance(where, Path):
            client = bench.open(load_profile(str(where)))
        elif where:
            client = bench.open_practice(load_venue(where))
        app = FixtuiApp(bench, client, load_keymap(keymap), theme, log, first)
        activity = Activity(app)
        async with app.run_test(size=size, message_hook=activity.note) as pilot:
            with activity.guiding_the_pilot():
                await pilot.pause()
                yield Screen(app, pilot)
