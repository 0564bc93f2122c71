"""A rule in a user's folder works as it is written, or the error names its file and line."""

import re
import shutil
from pathlib import Path

import pytest

from fixtui.errors import InputError
from fixtui.profiles.files import load_profile
from fixtui.venues.folder_notes import unusable_folders, warnings_about
from fixtui.venues.masking import Masker
from fixtui.venues.venue import BUILT_IN, load_venue
from tests.support.messages import ORDER, client, logons
from tests.support.program import findings_in, fixtui

FIRST = '[[rule]]\nid = "acme.first"\ntags = [9]\ncheck = { kind = "blank" }\ncause = "A {field}."\n\n'
RULE = {"id": '"acme.own"', "tags": "[1]", "check": '{ kind = "missing" }', "cause": '"{field} is wrong."'}


def folder(**files):
    Path("acme").mkdir(exist_ok=True)
    for name, text in {"venue": "", **files}.items():
        Path("acme", name if "." in name else f"{name}.toml").write_text(text, encoding="utf-8")
    return "./acme"


def rule(**keys):
    """The keys that are given come last, from line 11 at the latest."""
    usual = {key: value for key, value in RULE.items() if key not in keys}
    lines = [f"{key} = {value}" for key, value in (usual | keys).items() if value]
    return FIRST + "\n".join(["[[rule]]", *lines, ""])


def orders(*bodies):
    return [*logons(), *(client("D", n, body.replace("11=A1", f"11=A{n}")) for n, body in enumerate(bodies, 2))]


def found(venue, *bodies):
    return [one for one in findings_in(orders(*bodies), venue=venue) if one.rule == "acme.own" and one.line > 2]


@pytest.mark.parametrize(
    "keys",
    [
        {"on": '["NewOrderSingle"]'},
        {"on": '["new order single"]', "tags": '["Account"]'},
        *({"when": f"{{ fields = {{ {one} }} }}"} for one in ('40 = ["Limit"]', 'OrdType = ["LIMIT"]', "40 = [2]")),
        {"when": '{ fields = { 35 = ["NewOrderSingle"], Side = ["buy"] } }'},
        {"tags": "[40]", "check": '{ kind = "one-of", values = ["Market", "Stop"] }'},
    ],
)
def test_a_name_works_as_its_code(keys):
    venue = folder(rules=rule(**keys))
    market_order = ORDER.replace("40=2|44=151.25", "40=1|1=A")
    assert [one.line for one in found(venue, market_order, ORDER)] == [4]
    assert warnings_about(load_venue(venue)) == []


def test_a_repair_sends_the_code_of_a_name():
    keys = {"tags": "[21]", "check": '{ kind = "one-of", values = ["2"] }'}
    [finding] = found(folder(rules=rule(**keys, repair='{ set = { 21 = "2", TimeInForce = "GTC" } }')), ORDER)
    assert b"\x0159=1\x01" in finding.corrected.encode()


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"on": '["NewOrder"]'}, 'not a message type. Did you mean "NewOrder'),
        ({"tags": '["Acount"]'}, 'Did you mean "Account"'),
        ({"when": '{ fields = { 40 = ["Limt"] } }'}, 'not a value of OrdType .40.. Did you mean "Limit"'),
        ({"when": "{ fields = { 40 = [] } }"}, "never true"),
        ({"when": '{ fields = { 40 = "2" } }'}, "must be a list"),
        ({"when": '{ fields = { 1 = ["A"] } }'}, "never missing"),
        ({"on": '["D"]', "when": '{ fields = { 35 = ["F"] } }'}, "no message has both"),
        ({"when": '{ feilds = { 40 = ["2"] } }'}, 'Did you mean "fields"'),
        *(({key: '"{feild} is missing."'}, "Did you mean {field}") for key in ("cause", "advice", "title", "text")),
        ({"repair": '{ set = { 1 = "{acount}" } }'}, "never has a value"),
        ({"provoke": '["send {exampel}"]'}, "Did you mean {example}"),
        ({"text": '"Tag {44} is wrong"'}, "cannot be a slot"),
        ({"check": '{ kind = "mising" }'}, 'Did you mean "missing". Choose from: .*between.*one-of'),
        ({"check": '{ kind = "one-of", pattern = "A|B" }'}, 'does not use "pattern"'),
        ({"check": '{ kind = "present", values = ["A"] }'}, 'does not use "values"'),
        ({"check": '{ kind = "between" }'}, "needs .min or max"),
        ({"check": '{ kind = "between", min = 9, max = 1 }'}, "more than"),
        ({"tags": "[60]", "check": '{ kind = "between", max = 1 }'}, "is not a number"),
        ({"tags": "", "check": '{ kind = "present" }'}, "needs `tags`"),
        ({"check": '{ kind = "rate", name = "orders" }'}, "Choose from: messages"),
        ({"check": '{ kind = "matches", pattern = "\\bA" }'}, "single quotes"),
        ({"check": '{ kind = "matches", pattern = "[A-Z]{2, 4}" }'}, "has a space"),
        ({"check": '{ kind = "matches", pattern = "US$D" }'}, "inside a word"),
        ({"check": '{ kind = "matches", pattern = "(A" }'}, "not a valid pattern"),
        ({"carrier": '"D"'}, '"carrier" cannot be'),
        ({"firm": '"sometimes"'}, "true or false"),
    ],
)
def test_a_rule_that_cannot_work_is_refused_at_its_line(keys, words):
    text = rule(**keys)
    with pytest.raises(InputError, match=f"rules.toml, line {text.count(chr(10))}: .*{words}"):
        load_venue(folder(rules=text))


@pytest.mark.parametrize("key", ["check", "cause", "id"])
def test_a_missing_key_is_reported_at_its_rule(key):
    others = "".join(FIRST.replace("first", f"r{n}") for n in range(9)) + "# a rule\n\n\n"
    with pytest.raises(InputError, match=f'line 64: "{key}" is missing'):
        load_venue(folder(rules=others + rule(**{key: ""}) + FIRST.replace("first", "last")))


@pytest.mark.parametrize(
    ("files", "words"),
    [
        *(({name: rule()}, f"{name}: this file is never read. Name it rules.toml") for name in ("rule.toml", "a.toml")),
        ({"rules.toml.txt": rule()}, "Name it rules.toml"),
        ({"rules": FIRST, "more.toml": rule()}, "Move its content into rules.toml"),
        ({"codes.toml": '[reasons.103.1]\ncause = "x"'}, "Name it reasons.toml"),
        ({"template.toml": '[a]\ntype = "D"'}, "Name it templates.toml"),
        ({"rules": 'omit = []\n[[rule]]\nid = "fix.checksun"'}, 'line 2: "check" is missing.*inherited rule'),
        ({"rules": 'omit = ["fix.checksum"]\n[[rule]]\nid = "fix.checksum"'}, "line 3: .*never used"),
        ({"phrases": '[[phrase]]\nid = "a"\nsays = ["no {field}"]'}, "line 3: .*named group"),
        ({"phrases": '[[phrase]]\nid = "a"\nsays = ["over $100"]'}, "line 3: .*inside a word"),
        ({"phrases": '[[phrase]]\nid = "a"\nsays = ["x"]\nrule = "fix.checksun"'}, 'line 4: .*"fix.checksum"'),
        ({"phrases": '[[phrase]]\nid = "a"\nsays = ["(?P<n>x)"]\ncause = "{n} {m}."'}, "line 4: {m} never"),
        ({"messages": '[U1]\nid = 11\n[U9]\nid = 11\nrefuses_when = { 39 = ["Rejectd"] }'}, "line 5: .*Rejected"),
        ({"dictionary": "[fields]\n7001 = { name = 'A' }\n7002 = { name = 2 }"}, "line 3: "),
        ({"dictionary": "[fields]\n7001 = { name = 'A' }\nDesk = { name = 'B' }"}, 'line 3: "Desk" must be a tag'),
        ({"venue": "detect = ['|49=ACME|']"}, "line 1: .*matches every text"),
        ({"venue": '[fields]\nAccount = "{usernme}"'}, "line 2: .*Did you mean {username}"),
        ({"venue": '[follows]\n77 = { tag = 54, values = { Buy = "O" } }'}, 'line 2: write the code "1"'),
    ],
)
def test_a_mistake_in_another_place(files, words):
    with pytest.raises(InputError, match=words):
        load_venue(folder(**files))


def test_other_files_may_lie_in_the_folder():
    files = {
        "uat.toml": 'sender = "ME"',
        "rules.toml.bak": rule(),
        "rules.txt": "Notes",
        "slow.toml": "rate_window = 1",
    }
    assert load_venue(folder(**files)).rules == load_venue("fix").rules


@pytest.mark.parametrize(
    ("files", "words"),
    [
        ({"rules": rule(tags="[7002]")}, "line 11: tag 7002 is not defined"),
        ({"rules": rule(on='["U7"]')}, 'line 12: MsgType "U7" is not defined'),
        ({"rules": rule(on='["ExecutionReport"]')}, "line 12: .*only the venue sends"),
        ({"rules": rule(when='{ fields = { 54 = ["z"] } }')}, 'line 12: "z" is not a value of Side'),
        ({"dictionary": '[fields]\n59 = { enums = { 0 = "Day" } }'}, "line 2: .*replace_enums = true"),
        ({"dictionary": '[fields]\n7001 = { type = "INTEGER" }'}, "line 2: .*not a FIX type"),
        ({"dictionary": "[messages]\nD = { without = [452] }"}, "line 2: .*in the group"),
        ({"venue": "detect = ['^8=FIX.4.2']"}, "line 1: .*cannot match"),
        ({"templates": '[a]\ntype = "D"\nfields = ["7001=X"]'}, "line 3: Tag 7001 is not sent"),
    ],
)
def test_what_may_still_work_is_a_warning(files, words):
    [warning] = warnings_about(load_venue(folder(**files)))
    assert re.search(words, warning)


def test_warnings_are_shown():
    venue = folder(rules=rule(tags="[7002]", on='["D"]'))
    Path("a.log").write_bytes(b"\n".join(logons()))
    Path("a.fix").write_text("logon\n")
    for words in (["rules"], ["explain", "a.log"], ["run", "a.fix"]):
        done = fixtui(*words, "--venue", venue)
        assert (done.returncode, "tag 7002 is not defined" in done.out + done.err) == (0, True)


def test_a_folder_that_is_passed_over_in_logs_is_named(home):
    for name, text in (("acme", "titel = 'A'"), ("kraken", "")):
        (home / "venues" / name).mkdir(parents=True)
        (home / "venues" / name / "venue.toml").write_text(text)
    broken, hidden = unusable_folders()
    assert "venue.toml, line 1" in broken and "a built-in venue has that name" in hidden


@pytest.mark.parametrize("name", sorted(path.name for path in BUILT_IN.iterdir()))
def test_a_copy_of_a_built_in_folder_has_no_mistake(name):
    shutil.copytree(BUILT_IN / name, "copy")
    copy = load_venue("./copy")
    built_in = load_venue(name)
    assert (copy.rules, copy.table.reasons, set(copy.phrases)) == (
        built_in.rules,
        built_in.table.reasons,
        set(built_in.phrases),
    )
    assert warnings_about(copy) == []


def test_missing_is_about_each_tag_unless_one_is_enough():
    each = folder(rules=rule(tags="[1, 15, 100, 207]"))
    assert [one.tags for one in found(each, f"{ORDER}|1=A|15=USD|207=X")] == [(100,)]
    assert found(each, f"{ORDER}|1=A|15=USD|100=X|207=X") == []
    either = folder(rules=rule(tags="[1, 15]", check='{ kind = "missing", one_is_enough = true }'))
    assert [one.line for one in found(either, f"{ORDER}|15=USD", ORDER)] == [4]


def parties(*entries):
    return f"{ORDER}|453={len(entries)}|{'|'.join(entries)}"


CLIENT_ID = '{ fields = { PartyRole = ["ClientID"] } }'


@pytest.mark.parametrize(
    ("keys", "good", "bad"),
    [
        ({"tags": "[447]"}, "448=B|447=D|452=3", "448=B|452=3"),
        ({"tags": "[452]", "check": '{ kind = "one-of", values = ["1", "3"] }'}, "448=B|452=3", "448=B|452=7"),
        ({"tags": "[447]", "when": CLIENT_ID}, "448=B|452=7", "448=B|452=3"),
        ({"tags": "[447]", "when": CLIENT_ID, "check": '{ kind = "present" }'}, "448=B|452=3", "448=B|447=D|452=3"),
        ({"tags": "[1]", "when": CLIENT_ID}, "448=B|452=7", "448=B|452=3"),
        ({"tags": "[1]", "when": '{ fields = { 447 = ["D"], 452 = ["3"] } }'}, "448=B|452=3", "448=B|447=D|452=3"),
        (
            {"tags": "[448]", "when": CLIENT_ID, "check": '{ kind = "matches", pattern = "[0-9]+" }'},
            "448=12|452=3",
            "448=B|452=3",
        ),
    ],
)
@pytest.mark.parametrize("at", [0, 1, 2])
def test_a_rule_is_applied_to_each_entry_even_late_in_a_log(keys, good, bad, at):
    def order(entry):
        others = ["448=FIRM|447=D|452=1"] * 2
        return parties(*others[:at], entry, *others[at:])

    assert [one.line for one in found(folder(rules=rule(**keys)), *[order(good)] * 30, order(bad))] == [33]


@pytest.mark.parametrize(
    ("keys", "entry", "repaired"),
    [
        ({"repair": '{ set = { 447 = "P" } }'}, "448=B|452=3", "448=B|447=|452=3"),
        ({"repair": "{ drop = [447] }", "check": '{ kind = "present" }'}, "448=B|447=D|452=3", "448=B|447=D|452=3"),
    ],
)
def test_a_repair_by_tag_never_changes_another_entry(keys, entry, repaired):
    venue = folder(rules=rule(tags="[447]", when=CLIENT_ID, **keys))
    [finding] = found(venue, parties("448=A|447=D|452=1", entry))
    assert finding.corrected is None and finding.words.repair.ask == 447
    assert f"|453=2|448=A|447=D|452=1|{repaired}|10=" in finding.words.repair.draft.text("|")


@pytest.mark.parametrize(("version", "tag", "value"), [("FIX.4.4", 59, "0"), ("FIX.5.0SP2", 452, "4001")])
def test_a_list_of_values_can_be_closed(version, tag, value):
    for closes in ("false", "true"):
        changed = f'[fields]\n{tag} = {{ enums = {{ 1 = "One" }}, replace_enums = {closes} }}'
        field = load_venue(folder(dictionary=changed)).dictionary(version).field(tag)
        assert field.allows("1")
    assert not field.allows(value)


def test_a_value_outside_a_closed_list_is_found():
    venue = folder(dictionary='[fields]\n59 = { enums = { 1 = "GTC" }, replace_enums = true }')
    [finding] = findings_in(orders(ORDER.replace("59=0", "59=1"), ORDER), venue=venue)
    assert (finding.line, finding.tags) == (4, (59,))


def test_a_condition_on_an_inner_group_chooses_the_entry_around_it():
    venue = folder(rules=rule(tags="[447]", when='{ fields = { 803 = ["2"] } }'))
    person = "452=3|802=1|523=X|803=2"
    good, bad = parties("448=A|452=1", f"448=B|447=D|{person}"), parties("448=A|447=D|452=1", f"448=B|{person}")
    assert [one.line for one in found(venue, good, bad)] == [4]


def test_numbers_need_no_quotes_and_a_message_may_be_named(connect):
    files = {
        "venue": "[fields]\nPrice = 12.5\nOrderQty = 7\nLocateReqd = false",
        "dictionary": '[fields]\n7001 = { name = "Desk" }\n[messages]\nNewOrderSingle = { optional = [7001] }',
        "templates": '[limit-order]\nlike = "limit-order"\nfields = ["Desk=EQ", "LocateReqd"]',
    }
    (session := connect(venue=folder(**files))).logon()
    session.run("send limit-order")
    sent = session.sent()[-1]
    assert (sent[44], sent[38], sent[114], sent[7001]) == ("12.5", "7", "N", "EQ")


def test_a_small_price_has_no_exponent_in_a_folder_or_a_profile():
    price = "[fields]\nPrice = 0.00000001"
    Path("a.toml").write_text(f'sender = "A"\ntarget = "B"\nhost = "localhost"\nport = 1\n{price}')
    assert load_profile("a.toml").own_fields[44] == "0.00000001"
    assert load_venue(folder(venue=price)).settings.fields["Price"] == "0.00000001"


def test_a_misspelt_placeholder_in_a_template_is_not_sent(connect):
    with pytest.raises(InputError, match='templates.toml, line 3: .*Did you mean "order"'):
        connect(venue=folder(templates='[a]\ntype = "D"\nfields = ["Account={ordr}"]'))


@pytest.mark.parametrize(("signed", "is_hidden"), [("[49, 553]", True), ("[49, 52]", False)])
def test_a_signature_that_never_changes_is_masked(signed, is_hidden):
    venue = load_venue(folder(venue=f"[signing]\ntag = 96\ntags = {signed}"))
    assert Masker(venue).value(96, "c2lnbmF0dXJl") == ("*" * 12 if is_hidden else "c2lnbmF0dXJl")
