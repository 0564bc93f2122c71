"""The manual's examples run, its generated parts are current, and its links lead somewhere."""

import os
import re
import shlex
import shutil
from pathlib import Path

import pytest

from fixtui.commands import language
from fixtui.commands.command import GROUPS
from fixtui.commands.workbench import Workbench
from fixtui.profiles.files import load_profile
from fixtui.render.fields import glossary_page
from fixtui.render.reference import as_markdown
from fixtui.training.course import resolve_lesson
from fixtui.training.tutor import Tutor
from fixtui.tui.dialogs.guides import SECTION_TITLES, about
from fixtui.tui.keymap import load_keymap, spell
from fixtui.venues.venue import BUILT_IN, load_venue
from tests.support.messages import ORDER, broker, client
from tests.support.program import fixtui, fixtui_json
from tests.support.sessions import foresee
from tests.support.shared import ROOT

DOCS = ROOT / "docs"
REFERENCE = DOCS / "reference"
PAGES = [ROOT / "README.md", *sorted(DOCS.glob("*.md")), *sorted(REFERENCE.glob("*.md"))]


def blocks(page):
    return re.findall(r"^```(\w+) ?(?:\w+=(\S+))?\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


def write_files(page):
    shutil.copytree(DOCS / "examples", "docs/examples", dirs_exist_ok=True)
    for kind, name, text in blocks(page):
        if kind in ("toml", "log", "lesson", "csv"):
            Path(name).parent.mkdir(exist_ok=True)
            Path(name).write_text(text, "utf-8")


def is_current(path, text):
    if os.environ.get("FIXTUI_UPDATE_SNAPSHOTS"):
        path.write_text(text, "utf-8")
    return path.read_text("utf-8") == text


@pytest.mark.parametrize(
    "page", [page for page in PAGES if {"fix", "console"} & {b[0] for b in blocks(page)}], ids=lambda p: p.name
)
def test_a_pages_scripts_pass_and_its_output_is_real(page):
    write_files(page)
    for kind, venue, text in blocks(page):
        if kind == "fix":
            Path("example.fix").write_text(text)
            done = fixtui("run", "example.fix", "--venue", venue)
            assert done.returncode == 0, done.out + done.err
        elif kind == "console":
            command, _, output = text.partition("\n")
            real = fixtui(*shlex.split(command)[2:], env={**os.environ, "COLUMNS": "100"}).out
            assert is_current(page, page.read_text("utf-8").replace(f"{command}\n{output}", f"{command}\n{real}"))


def test_the_example_files_work(connect, home):
    for page in PAGES:
        write_files(page)
    assert load_profile("uat.toml").own_fields[50] == "DESK"
    assert load_keymap("keymap.toml").keys_for("logout") == ["ctrl+x l"]
    connect(venue="fix").run("logon", "send iceberg.toml", "expect sent D MaxFloor=10 TimeInForce=1", "expect 8")
    connect(venue="cme-ilink2", settings=Path("limits.toml")).run(
        "logon", "order buy 41 CLZ6 @ 7001 1=DESK9", "expect 3 58~'set by EF'"
    )
    with Workbench() as bench:
        (tutor := Tutor(*resolve_lesson("accounts.fix"), bench)).begin()
        language.Interpreter(bench, tutor.client).run(tutor.step.solution[0])
        assert tutor.client.wait(tutor.poll, 5)


def test_the_added_venue_predicts_and_is_detected_in_logs(connect, home):
    write_files(DOCS / "adding-a-venue.md")
    trader = connect(venue="./beta")
    trader.run("logon")
    assert foresee(trader, "send limit-order -7001").text == "Beta will reject this: DeskCode is missing"
    (home / "venues").mkdir(parents=True)
    Path("beta").rename(home / "venues" / "beta")
    Path("a.log").write_bytes(
        client("D", 2, ORDER, target="BETA") + broker("3", 2, "45=2|58=E104 No desk on order.", sender="BETA")
    )
    assert fixtui_json("explain", "a.log")["findings"][0]["rule"] == "beta.desk"


@pytest.mark.parametrize("name", sorted(folder.name for folder in BUILT_IN.iterdir()))
def test_the_rule_reference_is_generated_from_the_table(name):
    assert is_current(DOCS / "rules" / f"{name}.md", as_markdown(load_venue(name)))


def table(heading, columns, rows):
    lines = [columns, ["---"] * len(columns), *([cell.replace("|", "\\|") for cell in row] for row in rows)]
    return f"### {heading}\n\n" + "".join(f"| {' | '.join(line)} |\n" for line in lines)


def test_the_lists_of_commands_and_keys_are_generated_from_the_code():
    known, sections = language.COMMANDS.values(), load_keymap(None).sections
    parts = {
        "commands": [
            table(g, ["Command", "Does"], [(f"`{c.usage}`", c.help) for c in known if c.group == g]) for g in GROUPS
        ],
        "keys": [
            table(
                title,
                ["Key", "Runs", "Does"],
                [(f"`{spell(keys)}`", f"`{line.strip()}`", about(line, name)) for keys, line in sections[name].items()],
            )
            for name, title in SECTION_TITLES.items()
            if sections[name]
        ],
    }
    for name, tables in parts.items():
        page = REFERENCE / f"{name}.md"
        before, rest = page.read_text("utf-8").split(f"<!-- generated: {name} -->\n")
        text = f"{before}<!-- generated: {name} -->\n" + "\n".join(tables) + rest[rest.index("<!-- end -->") :]
        assert is_current(page, text)


def test_the_glossary_is_generated_from_its_data():
    assert is_current(REFERENCE / "glossary.md", glossary_page())


@pytest.mark.parametrize("page", [*PAGES, ROOT / "CHANGELOG.md"], ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        headings = re.findall(r"^#+ (.*)", linked.read_text("utf-8"), re.M) if anchor else []
        assert not anchor or anchor in [re.sub("[.']", "", heading).lower().replace(" ", "-") for heading in headings]


def test_ci_runs_the_readmes_test_command():
    [command] = [text.strip() for _, _, text in blocks(ROOT / "README.md") if "pytest" in text]
    assert command in (ROOT / ".ci" / "run").read_text("utf-8")
