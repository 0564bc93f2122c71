"""Drills begin with what the learner's lessons have taught."""

from fixtui.training.course import covered_topics
from fixtui.training.drill import Drill
from fixtui.training.progress import load_progress
from fixtui.venues.venue import load_venue
from tests.support.sessions import bench_of


def test_the_topics_of_finished_lessons_come_first(connect):
    assert covered_topics() == set()
    progress = load_progress()
    progress.finished.append("groups")
    progress.save()
    drill = Drill(load_venue("fix"), 1, bench_of(connect(venue="fix")), covered_topics())
    for _ in range(2):
        drill.next()
        assert drill.rule.topic == "groups"
