"""`fixtui learn`: lessons, drills, exams and a class's results."""

import click

from fixtui.cli.printing import say
from fixtui.cli.root import completing, fixtui, screen_options, venue_option
from fixtui.cli.screen import show


@fixtui.command()
@click.argument("lesson", required=False, shell_complete=completing("lessons"))
@click.option("--list", "listing", is_flag=True, help="List the lessons, with your progress.")
@click.option("--seed", type=click.IntRange(0, 10**9), help="For `learn drill`: the same seed asks the same questions.")
@venue_option("For `learn drill`: whose table to draw from.")
@screen_options
def learn(
    lesson: str | None, listing: bool, seed: int | None, venue: str | None, keymap: str | None, theme: str | None
) -> int:
    """Take a lesson: by name, number or file, or else the next one. `learn drill` starts drills."""
    from fixtui.commands.words import quote_path
    from fixtui.training.progress import load_progress
    from fixtui.training.tutor import Tutor, catalogue, resolve_lesson
    from fixtui.venues.venue import load_venue

    if listing:
        for number, (name, title, state) in enumerate(catalogue(), 1):
            say(f"{number:>2}  {name:<16}{title:<28}{state}".rstrip())
        say("    drill           A random reject: find the field at fault")
        for topic, (right, asked) in sorted(load_progress().drills.items()):
            say(f"{'':<20}{topic}: {right} of {asked}", "quiet")
        return 0
    if lesson in ("drill", "drills"):
        load_venue(venue or "fix")
        return show(
            keymap,
            theme,
            lambda _: None,
            first=f"drill {quote_path(venue or 'fix')} {'' if seed is None else seed}",
        )
    name, script = resolve_lesson(lesson or "")
    # The lesson is loaded once here, so that a mistake in it is reported before the screen opens.
    return show(
        keymap,
        theme,
        lambda bench: Tutor(name, script, bench).client.close(),
        first=f"learn {quote_path(lesson or name)}",
    )
