"""A keyword is not a diagnosis: a text that says more than its family knows is quoted, and not interpreted."""

import pytest

from tests.support.messages import ACK, ORDER, broker, client, logons
from tests.support.program import the_finding

REJECTED = ACK.replace("150=0", "150=8").replace("39=0", "39=8")


def rejected(text, code="0"):
    return the_finding(
        [*logons(), client("D", 2, f"1=ACC1|{ORDER}"), broker("8", 2, f"{REJECTED}|103={code}|58={text}")]
    )


@pytest.mark.parametrize(
    "text",
    [
        "Tick table not loaded for instrument",
        "Account is in liquidation only status",
        "Price must be within 5% of the opening auction",
        "Daily loss limit reached",
        "Quantity increase is not permitted",
        "Minimum quantity greater than order quantity",
        "Price band not yet established",
        "Too many orders at the same price level",
        "Kill switch is active for firm",
        "TripleCheck: ADV for this security is below specified minimum",
        "Price is below minimum",
        "Commission exceeds maximum",
        "Minimum quantity cannot be greater than order quantity",
        "Limit price is required for this account type",
        "Invalid price or quantity",
        "Unknown symbol or insufficient permissions",
        "Duplicate order check service unavailable",
        "Trading session not found",
    ],
)
def test_a_text_that_only_shares_a_keyword_is_quoted(text):
    finding = rejected(text)
    assert finding.cause.startswith(f'BROKER gave this reason: "{text}". fixtui does not know this text.')
    assert (finding.confidence, finding.corrected) == ("possible", None)
    assert finding.rule == "fix.reason-code" and len(finding.remedies) == 1


@pytest.mark.parametrize(
    ("text", "title"),
    [
        ("Price out of band", "The price is outside the price band"),
        ("Invalid tick", "The price is not a multiple of the tick size"),
        ("potential wash trade detected, use complex orders", "Self-trade: the order would match your own order"),
        ("System Error: Message rate exceeded allocated throttle", "Rate limit exceeded"),
        ("Duplicate order: same symbol, side and price", "The order looks like a repeat of an earlier order"),
        ("High price limit is 150, given 151.25", "Price must be at most 150"),
        ("Low order size limit is 200, given 100", "OrderQty must be at least 200"),
    ],
)
def test_a_text_that_its_family_accounts_for(text, title):
    assert rejected(text).title == title


def test_a_standard_code_is_doubted_beside_a_text_that_says_something_else():
    finding = rejected("Kill switch active", code="2")
    assert "According to the reason code: The market is closed." in finding.cause and finding.confidence == "possible"
    assert rejected("Order rejected", code="2").cause == "The market is closed."
