"""A practice venue's market, accounts and limits: `practice.toml`, or the user's file on top of it."""

from decimal import Decimal
from typing import Annotated, Any, Literal

from msgspec import Meta

from fixtui.venues.tomlfile import Settings
from fixtui.wire import Message

Positive = Annotated[int, Meta(ge=1)]


class Contract(Settings, frozen=True):
    product: str
    bid: Decimal
    ask: Decimal
    covered: bool = False


class Account(Settings, frozen=True):
    products: tuple[str, ...] = ()
    limits: dict[str, int] = {}  # the most that may be bought, by the name in a "position" check
    suspended: bool = False
    covered: bool = False


class PracticeSettings(Settings, frozen=True):
    comp_id: str = ""  # empty: answers under whatever name it was called
    header: dict[int, str] = {}
    logon_answer: dict[int, str] = {}
    supported: tuple[str, ...] = ()
    echo: tuple[int, ...] = ()
    refusal_echo: tuple[int, ...] = ()  # of a request, in its refusal
    split_fields: dict[int, str] = {}  # in the refusal of a message that came in pieces
    report_fields: dict[int, str] = {}
    fill_fields: dict[int, str] = {}
    wrong_password: str = "wrong"
    in_use_text: str = ""  # without one, a second connection is closed in silence, as the standard says
    busted_account: str = ""  # an order for it has its last fill busted at once
    quote_size: Positive = 1000
    contracts: dict[str, Contract] = {}  # empty: any symbol trades
    listed: tuple[str, ...] = ("IBM", "MSFT", "SAP")  # what a request for instruments then gets
    accounts: dict[str, Account] = {}  # empty: any account trades
    clip_size: int | None = None
    gateway: Literal["primary", "backup"] = "primary"
    backup_suffix: str = ""  # how SenderCompID ends on the backup connection
    unpaired_suffix: str = ""  # and on a session that has no backup
    rates: dict[Literal["messages", "mass_quotes", "quote_entries"], Positive] = {}  # a second
    rate_window: Positive = 3
    resend_seconds: float = 0
    status_seconds: float = 0
    open_status_requests: Positive = 10
    copies: int = 0  # drop copies sent after each logon
    copy_element: str = "FIX"  # the XML element around each
    fields: dict[str, str] = {}  # starting values that only the practice venue is sent, such as its account
    profile: dict[str, Any] = {}  # how the embedded client logs on

    def contract_in(self, order: Message) -> Contract | None:
        return self.contracts.get(symbol_in(order))


def symbol_in(order: Message) -> str:
    """The most exact name of the instrument: futures venues keep Symbol (55) for the product."""
    return order[107] or order[48] or order[55]
