"""Seeded traffic with the variety of real logs: optional fields, groups, private tags, habits and slips."""

from tests.support.messages import TIME, frame, garbled, piped

_ODD_VALUES = [
    "", "0", "8", "-1", "Y", "x y", "1,5", "A" * 9 + " " * 8, "99999999999999999999", "4", "20261301-00:00:00", "3",
    ".5", "01", "6", "2", "OTHER", "<a>", "20261201-23:59:60", "1 G",
]  # fmt: skip
_ODD_FIELDS = [
    "43=Y", "9999=1", "448=A", "oops", "123=Y", "141=Y", "789=3", "50=X", "99=1", "452=1", "453=1", "523=S", "112=t",
    "355=ab", "354=2", "93=1|89=x", "150=8", "1128=9", "432=20261202", "269=0", "7001=FX", "213=<a>",
]  # fmt: skip


def mutated(raw, dice):
    version, *parts = [part for part in piped(raw).split("|")[:-2] if not part.startswith("9=")]
    at, choice = dice.randrange(len(parts)), dice.randrange(10)
    if choice < 4:
        parts[at] = f"{parts[at].partition('=')[0]}={dice.choice(_ODD_VALUES)}"
    elif choice < 6:
        parts.insert(dice.randint(0, len(parts)), dice.choice(parts if choice == 4 else _ODD_FIELDS))
    elif choice == 6:
        del parts[at]
    elif choice == 7:
        parts.insert(dice.randint(max(at - 2, 0), at + 2), parts.pop(at))
    elif choice == 8:
        return garbled(raw) if at % 2 else raw.replace(b"\x019=", b"\x019=1", 1)
    return frame("|".join(parts), version[2:])


class Traffic:
    """One session. Its habits are drawn once, and then hold for all its messages."""

    def __init__(self, dice, version="FIX.4.4", client="CLIENT", venue="BROKER", header="", order="", habits=0.25):
        self._dice, self._version, self._names = dice, version, (client, venue)
        self._header, self._order, self._next, self._ids = header, order, [1, 1], 0
        names = ("any order", "private", "private in a group", "late header", "empty", "own code", "data", "skips")
        self.habits = {name for name in names if dice.random() < habits}

    def say(self, who, kind, body):
        dice, (sender, target) = self._dice, self._names[:: -1 if who else 1]
        self._next[who] += 1 + ("skips" in self.habits and dice.random() < 0.05)
        header = [f"34={self._next[who] - 1}", f"49={sender}", f"52={TIME}", f"56={target}"]
        header += [] if who else self._header.split()
        body = [field for field in body if field]
        if "any order" in self.habits:
            dice.shuffle(header)
            dice.shuffle(body)
        late = ["115=LATE"] * ("late header" in self.habits and kind == "D")
        return frame("|".join([f"35={kind}", *header, *body, *late]), self._version)

    def logons(self):
        return [self.say(who, "A", ["98=0", "108=30"]) for who in (0, 1)]

    def _some(self, *fields):
        return [field for field in fields if self._dice.random() < 0.5]

    def _group(self, count, entry, most):
        entries = ["|".join(entry()) for _ in range(self._dice.randint(0, most))]
        return "|".join([f"{count}={len(entries)}", *entries]) if entries else ""

    def _party(self):
        private = ["5001=p"] * ("private in a group" in self.habits)
        sub_ids = self._group(802, lambda: ["523=S", *self._some("803=1")], 2)
        return ["448=P", *self._some("447=D", "452=1"), *private, *filter(None, [sub_ids])]

    def _extras(self):
        dice, habits = self._dice, self.habits
        extras = self._some("1=ACC", "15=USD", "18=G", "110=1", "207=XNYS", "58=" + "note" * ("empty" not in habits))
        extras += [self._group(453, self._party, 3)] * (self._version != "FIX.4.2")
        extras += self._some(f"9717=X{self._ids}", "20001=a") * ("private" in habits)
        extras += [dice.choice(["354=3|355=a|b", "354=2|355=xy"])] * ("data" in habits)
        return [*extras, *[f"167=Z{dice.randrange(99)}"] * ("own code" in habits)]

    def exchange(self):
        """A request and its answer, or something that stands alone."""
        dice, self._ids = self._dice, self._ids + 1
        luck, seq = dice.random(), self._next[0]
        if luck < 0.15:
            entry = lambda: ["269=0", "270=1.5", *self._some(f"271={self._ids}", "290=1")]  # noqa: E731
            return [self.say(1, "W", ["55=IBM", self._group(268, entry, 9) or "268=0"])]
        if luck < 0.18:
            return [self.say(0, "1", [f"112=T{seq}"]), self.say(1, "0", [f"112=T{seq}"]), self.say(0, "0", [])]
        terms = [f"11=A{self._ids}", "55=IBM", f"54={dice.choice('12')}", f"38={self._ids}"]
        priced = dice.choice([["40=2", "44=151.25"], ["40=1"], ["40=4", "44=1", "99=2"]])
        lasting = dice.choice([["59=0"], [], ["59=6", "432=20261202"]])
        order = [*terms, "21=1", f"60={TIME}", *priced, *lasting, *self._order.split(), *self._extras()]
        sent = self.say(0, "D", order)
        if luck < 0.19:
            refusals = [("3", [f"45={seq}", f"373={dice.randrange(19)}"]), ("2", [f"7={seq - 1}", "16=0"])]
            return [sent, self.say(1, *dice.choice(refusals))]
        if luck < 0.193:
            self._next = dice.choice([self._next, [1, 1]])
            return [self.say(1, "5", ["58=error"]), self.say(0, "5", []), *self.logons()]
        report = [f"37=O{seq}", f"17=E{self._ids}", "150=0", "39=0", "151=1", "14=0", "6=0"]
        return [sent, self.say(1, "8", [*terms, *report, *["20=0"] * (self._version == "FIX.4.2"), *self._extras()])]
