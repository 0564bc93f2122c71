"""The fast path: a healthy message is recognised by a regex, and skips the full diagnosis.

The messages of one type, under one dictionary and one table, are a `family`. From those that passed every
check it learns an `outline`: which tags come, in what order, and in which groups. `pattern` turns that and
the table into a regex that takes only messages with no new fault of their own. What a regex cannot say is
pinned: the combination of pinned values must be one that has passed before.

`skimmer` uses this in two ways. A recognised message needs only the rows that look beyond the message, such
as the clock's. If those were silent for the same sender, and nothing waits for an answer, it is only counted.
"""

from fixtui.diagnose.fast.skimmer import Skimmer

__all__ = ["Skimmer"]
