"""Fields, values, types, messages and required flags."""

import pytest

from fixtui.dictionary import latest
from fixtui.dictionary.patching import Change, Patcher
from fixtui.dictionary.patching.values import SECRET_TAGS
from fixtui.venues import masking
from fixtui.wire import decode
from tests.support.messages import TIME, broker, frame
from tests.support.patching import INSTRUMENT, XML, changed_lines, mended, patch, report, texts, verdicts


def test_a_dictionary_that_fits_is_left_alone():
    patched = patch([broker("0", 1), report("453=2|448=A|447=D|448=B|452=1|54=1|44=1.5|58=hello")])
    assert (patched.xml, patched.changes, patched.mistakes) == (XML, (), ())


def test_every_unknown_tag_is_added_with_its_evidence():
    patched = mended([report(), report("6210=a"), report("6210=b|6211=c")])
    assert patched.changes == (
        Change("Add ExecutionReport's field 6210 as Tag6210 (STRING)", "messages.log:2", 2, (6210,)),
        Change("Add ExecutionReport's field 6211 as Tag6211 (STRING)", "messages.log:3", 1, (6211,)),
    )
    others = [report("6212=a"), broker("D", 2, f"{INSTRUMENT}|6210=a"), report("54=7"), broker("8", 2, INSTRUMENT)]
    assert "ok" not in verdicts(others, patched.xml)


def test_names_and_types_come_from_the_known_dictionary_and_then_the_standard():
    assert texts(mended([report("1057=Y|31=1.5")], known=latest()).changes) == [
        "Add ExecutionReport's field 1057 as AggressorIndicator (BOOLEAN)",
        "Add ExecutionReport's field 31 as LastPx (PRICE)",
    ]


def test_a_number_that_a_later_version_took_may_hold_anything():
    assert "(STRING)" in mended([report("1057=maker")], known=latest()).changes[0].text


def test_a_name_that_is_taken_is_not_used_twice():
    assert "Tag6210_2" in mended([report("6210=a")], XML.replace(b'"Fee"', b'"Tag6210"')).changes[0].text


def test_a_known_tag_is_listed_under_the_message_that_had_it():
    assert texts(mended([broker("D", 2, f"{INSTRUMENT}|58=hi")]).changes) == ["Add Text (58) to NewOrderSingle"]


def test_unknown_tags_among_the_headers_and_the_trailers_fields_join_them():
    signed = frame(f"35=0|34=2|9001=a|49=B|52={TIME}|56=C|93=2|89=ab|9002=b")
    assert texts(mended([signed, report(), broker("0", 3, "9001=a|43=Y")]).changes) == [
        "Add the header's field 9001 as Tag9001 (STRING)",
        "Add the trailer's field 9002 as Tag9002 (STRING)",
        "Add the header's field 43 as PossDupFlag (BOOLEAN)",
    ]


def test_a_tag_that_follows_the_header_in_every_type_is_the_headers():
    bodies = {"A": "108=30", "D": INSTRUMENT, "8": f"37=1|{INSTRUMENT}"}
    patched = mended([broker(kind, 2, f"9001=a|{body}") for kind, body in bodies.items()])
    assert texts(patched.changes) == ["Add the header's field 9001 as Tag9001 (STRING)"]


def test_only_the_values_that_were_sent_are_added():
    patched = mended([report("54=5|18=1 G z")])
    assert texts(patched.changes) == [
        "Add value 5 to Side (54)",
        "Add value G to ExecInst (18)",
        "Add value z to ExecInst (18)",
    ]
    assert b'<value enum="5" description="SELL_SHORT"/>' in patched.xml
    assert "ok" not in verdicts([report("54=6"), report("18=1 H")], patched.xml)


@pytest.mark.parametrize("value", ["<", '"', "a&b'c>", "é"])
def test_text_from_the_traffic_is_escaped(value):
    mended([report(f"18={value}")])


def test_an_unknown_message_gets_its_definition_and_its_value():
    patched = mended([broker("U7", 2, "55=IBM|9001=a")])
    assert texts(patched.changes) == [
        "Add message U7 as MessageU7",
        "Add Symbol (55) to message U7",
        "Add message U7's field 9001 as Tag9001 (STRING)",
        "Add value U7 to MsgType (35)",
    ]
    assert "ok" not in verdicts([broker("U8", 2), broker("U7", 2, "58=a")], patched.xml)


@pytest.mark.parametrize(("values", "kind"), [(["1", "1.5"], "FLOAT"), (["1.5", "none"], "STRING")])
def test_a_private_fields_type_is_widened_as_little_as_it_can_be(values, kind):
    patched = mended([report(f"7001={value}") for value in values])
    assert texts(patched.changes) == [f"Change the type of Fee (7001) from INT to {kind}"]


@pytest.mark.parametrize("wrong", [b"INT", b"CHAR", b"UTCTIMESTAMP"])
def test_a_standard_field_with_the_wrong_type_gets_the_standards(wrong):
    patched = mended([report("44=1.25")], XML.replace(b'"PRICE"', b'"%s"' % wrong))
    assert patched.xml == XML


def test_a_msg_type_that_is_a_char_is_widened_for_a_private_message():
    mended([broker("U7", 2)], XML.replace(b'"MsgType" type="STRING"', b'"MsgType" type="CHAR"'))


def test_a_longer_code_in_a_char_field_widens_it():
    assert texts(mended([report("54=12")]).changes) == [
        "Change the type of Side (54) from CHAR to STRING",
        "Add value 12 to Side (54)",
    ]


def test_a_required_field_that_is_left_out_becomes_optional():
    patched = mended([report(), broker("8", 2, INSTRUMENT), broker("8", 3, f"{INSTRUMENT}|58=a")])
    assert patched.changes == (Change("Make OrderID (37) optional in ExecutionReport", "messages.log:2", 2, (37,)),)
    assert len(changed_lines(XML, patched.xml)) == 2


def test_a_component_that_is_left_out_whole_becomes_optional_in_that_message():
    patched = mended([broker("8", 2, "37=O1")])
    assert changed_lines(XML, patched.xml) == [
        '-      <component name="Instrument" required="Y"/>',
        '+      <component name="Instrument" required="N"/>',
    ]
    assert verdicts([broker("D", 2)], patched.xml) == ["Required tag missing"]


def test_a_shared_component_is_copied_so_that_nothing_else_is_loosened():
    patched = mended([broker("8", 2, "37=O1|55=IBM")])
    assert "in a copy of its component named ExecutionReportInstrument" in patched.changes[0].text
    others = [broker("D", 2, "55=IBM"), broker("8", 2, "37=O1|48=459")]
    assert verdicts(others, patched.xml) == ["Required tag missing"] * 2


def test_a_shared_component_is_edited_if_all_its_users_leave_the_field_out():
    patched = mended([broker("8", 2, "37=O1|55=IBM"), broker("D", 2, "55=IBM")])
    assert len(changed_lines(XML, patched.xml)) == 2


@pytest.mark.parametrize(
    ("message", "said"),
    [
        (report("453=3|448=A|452=1|448=B|452=2"), "NoPartyIDs (453) does not match the number of its entries"),
        (report("453=1|448=A|452=1|448=B|452=2"), "NoPartyIDs (453) does not match the number of its entries"),
        (report("453=2|448=A|54=1|448=B"), "NoPartyIDs (453) does not match the number of its entries"),
        (report("453=1|448=A|54=1|452=1"), "PartyRole (452) comes outside its group"),
        (report("448=A|452=1"), "PartyID (448) comes outside its group"),
        (report("9000=3|9001=a|9001=b"), "Tag 9001 comes more than once"),
        (report("58="), "Text (58) has no value"),
        (report("58=a|58=b"), "Text (58) comes more than once"),
        (report("9001=a|54=1|9001=b"), "Tag 9001 comes more than once"),
        (report("50=DESK"), "SenderSubID (50) is a header field"),
        (report("93=2|89=ab|58=a"), "Signature (89) is a trailer field"),
        (report("60=2026-12-01T09:30:00Z"), "TransactTime (60) is not a UTC time"),
        (report("44=1,5"), "Price (44) is not a plain number"),
        (report("54=Buy"), "Side (54) contains a name or another spelling"),
        (report("18=\x07"), "ExecInst (18) contains text that cannot be"),
        (report("oops"), "not a tag number"),
        (broker("A", 1, "108=30.5"), "HeartBtInt (108) is not a whole number"),
        (broker("0", 2, version="FIX.4.2"), "Messages of FIX.4.2 were not patched in"),
        (broker("U1", 2, "9001=a", version="FIXT.1.1"), "Messages of FIXT.1.1 were not patched in"),
        (broker("", 2), "no MsgType"),
        (broker("A", 1), "Logon lacks HeartBtInt (108)"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_real_mistake_is_reported_and_not_patched(message, said):
    patched = patch([report(), message, message])
    assert (patched.xml, patched.changes) == (XML, ())
    [mistake] = patched.mistakes
    assert said in mistake.text
    assert (mistake.place, mistake.count) == ("messages.log:2", 2)
    assert verdicts([message], patched.xml) != ["ok"]


def test_a_missing_core_header_field_is_a_mistake():
    patched = patch([frame("35=0|34=2|49=B|56=C")])
    assert (patched.xml, texts(patched.mistakes)) == (XML, ["Heartbeat lacks SendingTime (52), which FIX needs"])


def test_a_mistake_does_not_hide_the_rest_of_its_message():
    patched = patch([report("58=|6210=a|50=DESK")])
    assert ([change.tags for change in patched.changes], len(patched.mistakes)) == ([(6210,)], 2)


def test_a_message_that_is_cut_short_makes_nothing_optional():
    whole = broker("8", 2, f"54=1|44=-1|37=O1|{INSTRUMENT}")
    patched = patch([whole[: whole.index(b"44=-") + 4]])
    assert (patched.xml, [mistake.tags for mistake in patched.mistakes]) == (XML, [(10,)])


@pytest.mark.parametrize("mask", ["XXX", "xxxx", "****", "*", "XX.XX", "12***", "<redacted>", "[REDACTED]", "..."])
def test_masked_values_change_nothing(mask):
    patched = patch([report(f"54={mask}|18={mask}|7001={mask}|44={mask}|453={mask}|448=A|448=B")])
    assert (patched.xml, patched.mistakes) == (XML, ())


def test_secrets_stay_out_of_the_file_and_the_words():
    listed = XML.replace(b'"18" name="ExecInst"', b'"554" name="ExecInst"')
    for xml, messages, options in [
        (listed, [report("554=hunter22")], {}),
        (XML, [report("18=hunter22"), broker("A", 1, "108=30|554=hunter22")], {}),
        (XML, [report("18=554=hunter22")], {}),
        (XML, [report("18=hunter22")], {"secret_tags": [18]}),
        (XML.replace(b'"Fee"', b'"DeskPassword"'), [report("7001=hunter22|18=hunter22")], {}),
    ]:
        patched = patch(messages, xml, **options)
        assert patched.mistakes
        assert "hunter22" not in repr(patched).lower()
    assert SECRET_TAGS == masking.SECRET_TAGS


def test_free_text_in_a_field_with_values_stops_being_added():
    patched = patch([report(f"18=id{n}") for n in range(500)])
    assert (len(patched.changes), patched.mistakes[0].count) == (200, 300)


def test_a_result_can_be_asked_for_again_after_more_traffic():
    patcher = Patcher(XML, "ours.xml")
    for times in (1, 2):
        patcher.see(decode(report("6210=a|58=")), "paste:1")
        assert patcher.result() == patcher.result()
        assert [each.count for each in (*patcher.result().changes, *patcher.result().mistakes)] == [times, times]
