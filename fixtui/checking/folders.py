"""Checks a venue's folder."""

from collections.abc import Sequence
from pathlib import Path

from fixtui.authoring.logs import read_traffic
from fixtui.authoring.review import review_in
from fixtui.checking.logs import compare
from fixtui.checking.places import from_here
from fixtui.checking.practice import check_rules, check_templates
from fixtui.checking.report import Part, Progress, Report
from fixtui.commands.offline import Offline
from fixtui.errors import InputError, plural
from fixtui.venues.folder_notes import warnings_about
from fixtui.venues.templates import venue_templates
from fixtui.venues.venue import Venue


def check_folder(folder: Path, logs: Sequence[Path], me: str, progress: Progress) -> Report:
    report = Report("venue", folder.resolve().name)
    progress("Reading the folder")
    try:
        venue = Venue(folder.resolve())
        report.parts.append(_loading(venue))
        doubts = review_in(venue).open_doubts
    except InputError as error:
        report.parts = [Part("files", "The folder does not load.", [from_here(str(error))])]
        return report
    traffic = read_traffic(logs, me, lambda done: progress(f"Reading the logs, {done:.0%}"), venue) if logs else None
    with Offline() as bench:
        try:
            bench.open_practice(venue).close()
        except InputError as error:
            report.parts.append(Part("practice", "The practice venue does not start.", [str(error)]))
        else:
            report.parts += [check_templates(venue, bench), check_rules(venue, bench, progress)]
    if doubts:
        enforced = sum(doubt.is_enforced for doubt in doubts)
        words = f"{plural(len(doubts), 'doubt')} to review" + (f", {enforced} enforced for now" if enforced else "")
        report.parts.append(Part("doubts", "The import has doubts that you have not reviewed.", warnings=[f"{words}."]))
    if traffic:
        report.parts += compare(venue, traffic)
    return report


def _loading(venue: Venue) -> Part:
    """A built-in folder is trusted when it is loaded, so its files are asked for here."""
    warnings = [from_here(warning) for warning in warnings_about(venue)]
    venue.practice()
    counts = {"rule": len(venue.rules), "template": len(venue_templates(venue)), "phrase": len(venue.phrases)}
    found = ", ".join(plural(count, noun) for noun, count in counts.items())
    return Part("files", f"The folder loads: {venue.settings.version}, {found}.", warnings=warnings)
