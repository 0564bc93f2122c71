"""What the user has chosen about the screen, kept from run to run."""

from contextlib import suppress
from typing import Annotated

import msgspec

from fixtui.errors import InputError
from fixtui.venues.home import data_folder, store

LEAST_SHARE, MOST_SHARE = 15, 85
MOST_COLUMNS = 6


class Preferences(msgspec.Struct):
    format: int = 1
    columns: Annotated[list[int], msgspec.Meta(max_length=MOST_COLUMNS)] = []  # tags, in the list of messages
    local_times: bool = False
    # The percentage that the first of two panes takes, where the user has set it.
    shares: dict[str, Annotated[int, msgspec.Meta(ge=LEAST_SHARE, le=MOST_SHARE)]] = {}

    def save(self) -> None:
        with suppress(InputError):  # the choice then lasts for this run
            store(data_folder() / "screen.json", msgspec.json.encode(self).decode() + "\n")


def load_preferences() -> Preferences:
    try:
        return msgspec.json.decode((data_folder() / "screen.json").read_bytes(), type=Preferences)
    except (OSError, msgspec.MsgspecError):
        return Preferences()
