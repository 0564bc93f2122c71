"""The names of values and types, as people write them."""

import pytest

from fixtui.dictionary import latest, standard
from fixtui.render.fields import type_line


@pytest.mark.parametrize(
    ("tag", "code", "label"),
    [
        (1950, "1", "30/360 US"),
        (1950, "13", "30E+/360"),
        (1950, "7", "Act/365 fixed"),
        (63, "3", "T+2"),
        (22, "4", "ISIN number"),
        (167, "TBILL", "US treasury bill"),
        (1128, "9", "FIX 5.0 SP2"),
        (1036, "2", "Don't know"),
        (277, "G", "Rule 127 trade"),
        (59, "1", "Good till cancel"),
    ],
)
def test_a_value_is_named_as_people_write_it_and_that_name_can_be_typed(tag, code, label):
    assert latest().meaning(tag, code) == label
    assert latest().field(tag).code_for(label) == code


def test_quickfixs_own_name_can_still_be_typed():
    assert latest().field(1950).code_for("THIRTY_THREE_SIXTY_US") == "1"


@pytest.mark.parametrize(
    ("tag", "name"), [(64, "LocalMktDate"), (52, "UTCTimestamp"), (453, "NumInGroup"), (38, "Qty")]
)
def test_a_type_is_spelt_as_in_the_standard(tag, name):
    assert type_line(tag, standard("FIX.4.4")).startswith(name)
