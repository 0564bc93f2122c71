"""Seeded logs of a bad day: rejects, market data, and lines that a logger has wrapped."""

import json
import random
from datetime import datetime, timedelta
from itertools import count, islice

from tests.support.messages import frame


def _orders(dice, rejected):
    """Each as (who sends it, its type, its body). "{ref}" is the client's last number."""
    for n in count(1):
        quantity, price = dice.randint(1, 99) * 100, f"{dice.uniform(10, 500):.2f}"
        terms = f"55={dice.choice(['IBM', 'MSFT', 'AAPL'])}|54={dice.choice('12')}|38={quantity}|40=2"
        order = f"11=C{n}|1=ACC1|21=1|{terms}|44={price}|59=0|60={{now}}"
        match dice.randrange(3) if dice.random() < rejected else None:
            case 0:
                yield 0, "D", order.replace(".", ",")
                yield 1, "3", "45={ref}|58=Incorrect data format for value|371=44|372=D|373=6"
            case 1:
                yield 0, "D", order.removesuffix("|60={now}")
                yield 1, "3", "45={ref}|58=Required tag missing|371=60|372=D|373=1"
            case 2:
                text = f"Credit limit exceeded by {quantity}"
                yield 0, "D", order
                yield 1, "8", f"37=NONE|11=C{n}|17=R{n}|150=8|39=8|103=3|{terms}|151=0|14=0|6=0|58={text}"
            case _:
                report = f"37=O{n}|11=C{n}|17={{}}{n}|150={{}}|39={{}}|{terms}|44={price}"
                fill = f"32={quantity}|31={price}|151=0|14={quantity}|6={price}"
                yield 0, "D", order
                yield 1, "8", report.format("A", 0, 0) + f"|151={quantity}|14=0|6=0|60={{now}}"
                yield 1, "8", report.format("F", "F", 2) + f"|{fill}|60={{now}}"


def _updates(dice):
    """Of one book by entry id, one to eight entries each. Its prices drift, and it never crosses."""
    resting, ids, middle = {}, count(1), 10_000

    def entry():
        known = dice.choice(list(resting)) if len(resting) > 40 else None
        if known and (len(resting) > 200 or dice.random() < 0.35):
            return delete(known)
        action, key = (1, known) if known and dice.random() < 0.5 else (0, next(ids))
        side = resting[key][0] if action else dice.randrange(2)
        resting[key] = side, middle + dice.randint(1, 100) * (1 if side else -1)
        return f"279={action}|269={side}|278=E{key}|55=IBM|270={resting[key][1] / 100:.2f}|271={dice.randint(1, 99)}00"

    def delete(key):
        return f"279=2|269={resting.pop(key)[0]}|278=E{key}|55=IBM"

    yield 0, "V", "262=M1|263=1|264=0|265=1|267=2|269=0|269=1|146=1|55=IBM"
    yield 1, "W", "262=M1|55=IBM|268=0"
    while True:
        middle += dice.choice((-1, 1)) if dice.random() < 0.05 else 0
        entries = [delete(key) for key, (_, price) in list(resting.items()) if price == middle]
        entries += [entry() for _ in range(dice.randint(1, 8))]
        yield 1, "X", f"262=M1|268={len(entries)}|" + "|".join(entries)


def _framed(kind, seed):
    dice, numbers, clock = random.Random(seed), [0, 0], datetime(2026, 12, 1, 8)
    rejected = {"orders": 0, "rejects": 0.1, "all-rejected": 1}
    said = _updates(dice) if kind == "market-data" else _orders(dice, rejected[kind])
    for part in ([(0, "A", "98=0|108=30"), (1, "A", "98=0|108=30")], said):
        for who, msg_type, body in part:
            numbers[who] += 1
            clock += timedelta(milliseconds=dice.randint(1, 5))
            now, (sender, target) = f"{clock:%Y%m%d-%H:%M:%S.%f}"[:-3], ("CLIENT", "BROKER")[:: -1 if who else 1]
            header = f"35={msg_type}|34={numbers[who]}|49={sender}|52={now}|56={target}"
            yield frame(f"{header}|{body.format(now=now, ref=numbers[0])}")


def rough_messages(kind, messages, seed=1):
    """`kind` is orders, rejects (of one order in ten), all-rejected or market-data."""
    return list(islice(_framed(kind, seed), messages))


def log4j_line(number, raw):
    way = b"outgoing" if b"\x0149=CLIENT\x01" in raw else b"incoming"
    prefix = b"2026-12-01 08:00:00.%03d INFO  [QFJ Message Processor] quickfixj.msg.%s" % (number % 1000, way)
    return b"%s - FIX.4.4:CLIENT->BROKER: %s (took %d us)" % (prefix, raw, number % 900)


def json_line(number, raw):
    return json.dumps({"ts": "2026-12-01T08:00:00Z", "level": "info", "msg": raw.decode(), "n": number}).encode()


def write_rough_log(path, kind, messages, wrap=lambda _, raw: raw):
    with path.open("wb") as file:
        file.writelines(wrap(number, raw) + b"\n" for number, raw in enumerate(islice(_framed(kind, 1), messages)))
    return path
