"""`fixtui rules`."""

import json

import click

from fixtui.cli.opening import UNATTENDED_VENUE
from fixtui.cli.printing import say
from fixtui.cli.root import fixtui, json_option, venue_option


@fixtui.command()
@click.argument("words", nargs=-1)
@venue_option(f"The venue whose rules are listed.  [default: {UNATTENDED_VENUE}]")
@json_option
@click.option("--markdown", is_flag=True, help="Print the rules as a reference page.")
def rules(words: tuple[str, ...], venue: str | None, as_json: bool, markdown: bool) -> None:
    """List a venue's validation rules. With WORDS, list only the rules that mention them."""
    from fixtui.render import reference
    from fixtui.venues.folder_notes import warnings_about
    from fixtui.venues.venue import load_venue

    chosen = load_venue(venue or UNATTENDED_VENUE)
    for warning in warnings_about(chosen):
        click.echo(warning, err=True)
    found = reference.search(chosen, " ".join(words))
    if as_json:
        click.echo(json.dumps([reference.as_json(rule, chosen) for rule in found], indent=2))
    elif markdown:
        click.echo(reference.as_markdown(chosen), nl=False)
    elif not found:
        say(f"No rule of {chosen.name} matches. To search another venue, add --venue NAME.")
    elif len(found) <= 3:
        for rule in found:
            say(rule.id, "note")
            for label, text in reference.describe(rule, chosen):
                say(f"{label}: {text}", indent=2, wrap=True)
    else:
        for rule in found:
            say(f"{rule.id:<33} {reference.general_title(rule, chosen)}")
