"""Changes to a draft: setting, dropping and adding fields."""

from collections import Counter
from collections.abc import Sequence
from typing import Literal, NamedTuple

from fixtui.client.groups import GroupPath, GroupTree, folded, group_paths, unfolded
from fixtui.dictionary import Dictionary, Member
from fixtui.venues.filling import with_counts
from fixtui.wire import AUTO, NO_TAG, Field, Message


class Edit(NamedTuple):
    action: Literal["set", "drop", "add"]
    tag: int
    value: str = ""


def apply_edits(draft: Message, edits: Sequence[Edit], dictionary: Dictionary) -> Message:
    """A group is counted and put in order, unless the draft or an edit takes its count in hand."""
    if not edits:
        return draft
    msg_type = next((edit.value for edit in reversed(edits) if edit.tag == 35 and edit.action != "add"), draft.msg_type)
    if msg_type != draft.msg_type:  # the new type may not know these groups
        draft = with_counts(draft, dictionary, set(draft.tags))
    paths = group_paths((edit.tag for edit in edits), msg_type, dictionary)
    by_hand = _counted_by_hand(edits, paths)
    fields, trees = _take_apart(draft, msg_type, edits, paths, by_hand, dictionary)
    for edit, path in zip(edits, paths, strict=True):
        if edit.action == "set" and path and path[0].tag in trees:
            if not fields.counts[path[0].tag]:
                fields.put(path[0].tag, AUTO)
            trees[path[0].tag].set(edit.tag, edit.value, path, uncounted=by_hand)
            continue
        fields.apply(edit)
        for tree in trees.values() if edit.action == "drop" else ():
            tree.drop(edit.tag)
    return unfolded(map(Field, fields.tags, fields.values), trees)


def with_lengths(draft: Message, edits: Sequence[Edit], dictionary: Dictionary) -> list[Edit]:
    """A new data field brings its length, unless an edit sets or drops that."""
    spoken_for = {*draft.tags, *(edit.tag for edit in edits)}
    lengths = {data: length for length, data in dictionary.data_tags.items() if length not in spoken_for}
    whole = []
    for edit in edits:
        if edit.action == "set" and edit.tag in lengths and edit.tag not in draft:
            whole.append(Edit("set", lengths[edit.tag], AUTO))
        whole.append(edit)
    return whole


def _counted_by_hand(edits: Sequence[Edit], paths: Sequence[GroupPath]) -> set[int]:
    """The counts of the groups that go out as typed. An inner count that is set speaks only for its own entry."""
    counts = set[int]()
    for (action, tag, value), path in zip(edits, paths, strict=True):
        if not path:
            continue
        if action == "add":  # it goes at the end of the body, so moving any field around it would change the test
            counts.add(path[0].tag)
        elif tag == path[-1].tag and (action == "drop" or (len(path) == 1 and value != AUTO)):
            counts.add(tag)
    return counts


def _take_apart(
    draft: Message,
    msg_type: str,
    edits: Sequence[Edit],
    paths: Sequence[GroupPath],
    by_hand: set[int],
    dictionary: Dictionary,
) -> tuple["_Fields", dict[int, GroupTree]]:
    """The edited groups that count themselves, by their counts' tags, and the rest of the draft."""
    edited = {path[0].tag: path[0] for path in paths if path}
    if not edited:
        return _Fields(draft, dictionary), {}
    own_paths = group_paths(draft.tags, msg_type, dictionary)
    as_typed = {path[-1].tag for path in own_paths if any(group.tag in by_hand for group in path)}
    draft = with_counts(draft, dictionary, as_typed)
    has_own_count = {path[0].tag for path in own_paths if path and draft[path[0].tag] != AUTO}
    has_own_count -= {edit.tag for edit in edits if edit.value == AUTO}
    trees = {tag: GroupTree(group) for tag, group in edited.items() if tag not in by_hand | has_own_count}
    for tag, tree in trees.items():
        tree.load((one, path) for one, path in zip(draft.fields, own_paths, strict=True) if path and path[0].tag == tag)
    return _Fields(Message(folded(draft.fields, own_paths, trees.keys())), dictionary), trees


class _Fields:
    """Changed in place: a new message for each of many thousand edits would take minutes."""

    def __init__(self, draft: Message, dictionary: Dictionary) -> None:
        self._dictionary, self.msg_type = dictionary, draft.msg_type
        self.tags, self.values = [field.tag for field in draft.fields], [field.value for field in draft.fields]
        self.counts = Counter(self.tags)
        self._group_ends: dict[int, int] = {}  # by the count's tag: a place that the group reaches at least
        self._already_set = set[int]()

    def apply(self, edit: Edit) -> None:
        """Just as it was typed: nothing is counted or put in order."""
        action, tag, value = edit
        if action == "drop":
            self.drop(tag)
        elif action == "set":
            # A group's field that is named again starts, or belongs to, the next entry.
            groups = self._dictionary.groups_around(self.msg_type, tag)
            if groups and (tag in self._already_set or not self.counts[tag]):
                self.add_to_group(groups[-1], tag, value)
            else:
                self.put(tag, value)
            self._already_set.add(tag)
        elif tag in self._dictionary.header and self.counts[tag]:
            self.insert(self.tags.index(tag) + 1, tag, value)
        else:
            self.insert(self._dictionary.place_for(self.tags, NO_TAG), tag, value)

    def insert(self, at: int, tag: int, value: str) -> None:
        self.tags.insert(at, tag)
        self.values.insert(at, value)
        self.counts[tag] += 1
        self._group_ends = {group: end for group, end in self._group_ends.items() if end <= at}
        self._changed(tag)

    def drop(self, tag: int) -> None:
        at = 0
        for _ in range(self.counts.pop(tag, 0)):
            at = self.tags.index(tag, at)
            del self.tags[at], self.values[at]
            self._group_ends = {group: end for group, end in self._group_ends.items() if end <= at}
        self._changed(tag)

    def put(self, tag: int, value: str) -> None:
        if self.counts[tag]:
            self.values[self.tags.index(tag)] = value
            self._changed(tag)
        else:
            self.insert(self._dictionary.place_for(self.tags, tag), tag, value)

    def add_to_group(self, group: Member, tag: int, value: str) -> None:
        if not self.counts[group.tag]:
            self.insert(self._dictionary.place_for(self.tags, NO_TAG), tag, value)
            return
        at = self._group_ends.get(group.tag) or self.tags.index(group.tag) + 1
        while at < len(self.tags) and group in self._dictionary.groups_around(self.msg_type, self.tags[at]):
            at += 1
        self.insert(at, tag, value)
        self._group_ends[group.tag] = at + 1

    def _changed(self, tag: int) -> None:
        if tag == 35:
            self.msg_type = self.values[self.tags.index(35)] if self.counts[35] else ""
            self._group_ends = {}
