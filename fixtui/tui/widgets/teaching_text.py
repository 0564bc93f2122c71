"""The words, pictures and questions of lessons, as paragraphs for `Prose`."""

import re
from collections.abc import Container, Sequence

from rich.text import Text

from fixtui.training.questions import Question
from fixtui.training.words import NEW_WORD
from fixtui.tui.look import Look, Piece
from fixtui.tui.widgets.prose import hanging

_KEY = re.compile(r"`key:([^`]+)`")
_LINES_AND_TAGS = re.compile(r"([←-↓─-╿▲-◄]+|(?<![\w.])[0-9]+(?==))")


def draw_words(look: Look, words: str, *lead: Piece) -> Text:
    """`key:logon` is the key that runs `logon`, and **book** is a word that is explained here."""
    words = _KEY.sub(lambda found: f"`{look.keymap.key_for(found[1], 'lesson')}`", words)
    parts = NEW_WORD.split(words)
    return look.paint(*lead, *(("term" if at % 2 else "prose", part) for at, part in enumerate(parts)))


def draw_picture(look: Look, rows: Sequence[str]) -> list[Text]:
    """Its lines, arrows and tags are coloured."""
    split_rows = (_LINES_AND_TAGS.split(row) for row in rows)
    return [look.paint(*(("accent" if at % 2 else "plain", part) for at, part in enumerate(row))) for row in split_rows]


def draw_question(look: Look, question: Question, wrong: Container[str] = (), *, solved: bool = False) -> list[Text]:
    """The question, and then a paragraph for each choice. `wrong` has the choices that were tried."""
    paragraphs = [draw_words(look, question.text, ("key", "? "))]
    for number, choice in enumerate(question.choices, 1):
        if solved and choice in question.answers:
            paragraphs.append(look.paint(("added", f"✔ {number}  {choice}")))
        elif choice in wrong:
            paragraphs.append(look.paint(("error", "✖ "), ("quiet", f"{number}  {choice}")))
        else:
            paragraphs.append(look.paint(("key", f"  {number}  "), ("quiet" if solved else "plain", choice)))
    return [hanging(paragraphs[0], 2), *(hanging(choice, 5) for choice in paragraphs[1:])]
