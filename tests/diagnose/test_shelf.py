"""Findings that were compressed to save memory are still all there, and can still be changed."""

import random

import pytest
from msgspec.structs import astuple, replace

from fixtui.diagnose import shelf
from fixtui.diagnose.finding import Finding, Remedy
from fixtui.diagnose.findings import Findings
from fixtui.render.narration import causes


def story(most):
    dice, findings, told = random.Random(1), Findings(most), []
    for line in range(1, 1500):
        severity, at = dice.choice(["error", "warning", "note"]), line - dice.choice([0, 0, 0, line // 2])
        new = Finding(f"rule.{line % 7}", severity, at, dice.choice([None, line, at]), "t", f"h{line}", "\udc80")
        findings.add(replace(new, between_messages=line % 9 == 0, alternatives=(Remedy("r", "code"),), next_seq=10**30))
        if (old := findings.numbered(dice.randint(1, line))) and dice.random() < 0.3:
            findings.withdraw(old) if line % 2 else findings.update(replace(old, severity="note"))
        if line % 250 == 0:
            lists = [findings.all(), findings.problems[3:], findings.between_messages(), *causes(findings.all())]
            lists += [findings.at(line // 2), findings.since(line - 400), [findings.latest("warning")]]
            told.append(([[astuple(one) for one in some] for some in lists], dict(findings.counts), len(findings)))
    return findings, told


@pytest.mark.parametrize("most", [None, 600])
def test_compressing_changes_nothing(most, monkeypatch):
    plain, expected = story(most)
    monkeypatch.setattr(shelf, "_MOST_OPEN", 2)
    packed, told = story(most)
    assert told == expected
    assert isinstance(plain.all(), list) and not isinstance(packed.all(), list)
    kept = list(filter(None, map(packed.numbered, range(1500))))
    in_order = sorted(kept, key=lambda one: (one.line, one.between_messages))
    assert [one.number for one in packed.all()] == [one.number for one in in_order]
    assert len(kept) == len(packed) == sum(packed.counts.values()) <= (most or 1500)


def test_a_list_stays_as_it_was_when_findings_go(monkeypatch):
    monkeypatch.setattr(shelf, "_MOST_OPEN", 2)
    findings, _ = story(None)
    listed, count = findings.all(), len(findings)
    for finding in listed:
        findings.withdraw(finding)
    assert len({finding.number for finding in listed}) == count and not findings.all()
