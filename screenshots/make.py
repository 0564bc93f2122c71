"""Remakes the pictures and the recording in this folder from the running app.

pip install -e '.[test]' pillow && python -m screenshots.make

It needs the DejaVu Sans Mono font (Debian: fonts-dejavu-core).
"""

import asyncio
import os
import tempfile
from pathlib import Path

from PIL import Image, ImageDraw, ImageFont

from fixtui.sources.openlog import OpenLog
from fixtui.sources.source import Source
from tests.support.rough_day import rough_day
from tests.support.screen import screen_on

FOLDER = Path(__file__).parent
CELL_WIDTH, CELL_HEIGHT, MARGIN = 9, 18, 8


def picture(screen):
    fonts = {bold: ImageFont.truetype(f"DejaVuSansMono{'-Bold' * bold}.ttf", 15) for bold in (False, True)}
    size, theme = screen.app.size, screen.app.current_theme
    image = Image.new(
        "RGB", (size.width * CELL_WIDTH + 2 * MARGIN, size.height * CELL_HEIGHT + 2 * MARGIN), theme.background
    )
    pen = ImageDraw.Draw(image)
    for row, strip in enumerate(screen.strips):
        x, y = MARGIN, MARGIN + row * CELL_HEIGHT
        for text, style, _ in strip:
            ink = style.color.get_truecolor().hex if style and style.color else theme.foreground
            paper = style.bgcolor.get_truecolor().hex if style and style.bgcolor else theme.background
            ink, paper = (paper, ink) if style and style.reverse else (ink, paper)
            pen.rectangle((x, y, x + len(text) * CELL_WIDTH, y + CELL_HEIGHT - 1), paper)
            for character in text:
                pen.text((x, y), character, ink, fonts[bool(style and style.bold)])
                x += CELL_WIDTH
    return image


def save(screen, name):
    picture(screen).save(FOLDER / f"{name}.png", optimize=True)


async def tour():
    """A recording: each frame stays for as long as it takes to read."""
    frames, milliseconds = [], []
    async with screen_on("fix", size=(112, 26)) as screen:

        async def show(seconds, *keys, typed=""):
            await screen.press(*keys)
            await screen.type(typed)
            await screen.rest()
            await screen.pilot.pause(0.2)
            frames.append(picture(screen).quantize(64, dither=Image.Dither.NONE))
            milliseconds.append(int(seconds * 1000))

        await screen.see("lesson 1 of")
        await show(2.5)
        await show(1.5, "enter")
        await show(2.5, "o")
        await show(1.5, "enter")
        for words in (":send ", "limit-order "):
            await show(0.2, typed=words)
        await show(1.8, typed="Price=151,25")
        await show(5, "enter")
        await show(2.5, "f")
        await show(4, "2")
    frames[0].save(FOLDER / "tour.gif", save_all=True, append_images=frames[1:], duration=milliseconds, loop=0)


async def trade(screen):
    await screen.press("l")
    for line in ("order buy 100 IBM @ 150", "order sell 50 MSFT", "send limit-order Price=151,25"):
        await screen.command(line)


async def overview():
    log = OpenLog([Source("broker.log", b"\n".join(rough_day()) + b"\n")])
    async with screen_on(None, size=(132, 34), log=log) as screen:
        await screen.see("3 causes · 1 note ─", "39 errors", "3 Logouts")
        await screen.pilot.pause(0.5)
        save(screen, "overview")


async def main():
    await tour()
    await overview()
    async with screen_on("fix", size=(124, 22)) as screen:
        await trade(screen)
        save(screen, "reject")
    async with screen_on("cme-ilink2", size=(124, 28)) as screen:
        await screen.press("l", "o", "down", "6", "0", "0")
        await screen.rest()
        save(screen, "composer")
    async with screen_on("fix", size=(80, 24), theme="light") as screen:
        await trade(screen)
        save(screen, "narrow-light")
    async with screen_on("t4", size=(124, 28)) as screen:
        await screen.press("5", "r")
        await screen.rest()
        save(screen, "certify")
    async with screen_on(None, size=(88, 18), first="learn orders") as screen:
        await screen.see("The book")
        await screen.press("space")
        await screen.see("Will it trade?")
        choices = screen.app.coach.lessons.step.question.choices
        await screen.press(str(choices.index("It trades at 99") + 1))
        await screen.rest()
        save(screen, "lesson")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        os.environ["FIXTUI_HOME"] = home
        asyncio.run(main())
