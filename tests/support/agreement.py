"""Holds our predictions, explanations and repairs against real QuickFIX, over seeded breakages."""

import random
from collections import Counter

from fixtui.errors import Failure
from tests.support.breakages import breakage, valid_edits
from tests.support.sessions import client_of, errors, foresee


def _accepted(trader, since):
    client = client_of(trader)
    client.wait(lambda: len(client.transcript) > client.last_command_line, 0.15)
    client.conclude()
    return any(message.msg_type == "8" for message in _since(trader, since))


def _since(trader, line):
    transcript = client_of(trader).transcript
    return [
        transcript.entry(at).message for at in range(line + 1, len(transcript) + 1) if not transcript.is_outbound(at)
    ]


def measure(trader, version, rounds, seed=1):
    """Counts, and a line for each miss."""
    dice, counts, misses, client = random.Random(seed), Counter(), [], client_of(trader)
    for number in range(rounds):
        if not client.session.logged_on:
            client.wait(lambda: False, 0.05)
            trader.run("logon 141=Y")
        kind, edits, tags = ("valid", valid_edits(dice, version), []) if number % 4 == 0 else breakage(dice, version)
        line, start = f"send limit-order {edits}", len(client.transcript)
        verdict = foresee(trader, line)
        trader.run(line)
        accepted = _accepted(trader, start)
        found = [finding for finding in errors(trader) if finding.line > start]
        results = {"predicted": (verdict.severity is None) == accepted}
        if kind == "valid":
            results["valid and clean"] = accepted and not found
        elif not accepted:
            results["explained"] = len(found) == 1 and found[0].ref_line == start + 1 and found[0].tags[0] in tags
            if found and found[0].corrected:
                start = len(client.transcript)
                try:
                    trader.run("fix")
                    results["repaired"] = client.wait(
                        lambda at=start: any(m.msg_type == "8" for m in _since(trader, at)), 2
                    )
                except Failure as failure:
                    edits += f" ({failure})"
                    results["repaired"] = False
            elif kind in ("wrong CheckSum", "wrong BodyLength"):
                trader.run("logout")
        for name, hit in results.items():
            counts[name, "of"] += 1
            counts[name, "hit"] += hit
            misses += [] if hit else [f"not {name}: {kind}: {edits}: {[(e.rule, e.tags) for e in found]}"]
    return counts, misses
