"""What the lesson's pane says: a step with its feedback, the recap, the lesson so far, and the words that it uses."""

from collections.abc import Iterable, Mapping, Sequence

from rich.text import Text

from fixtui.dictionary import Dictionary
from fixtui.dictionary.help.describing import field_help
from fixtui.dictionary.help.search import search_glossary
from fixtui.dictionary.help.texts import glossary
from fixtui.errors import InputError, plural, quoted
from fixtui.training.lesson import Step
from fixtui.training.tutor import Turn, Tutor
from fixtui.training.words import tags_in, terms_in
from fixtui.tui.look import Look
from fixtui.tui.widgets.prose import hanging
from fixtui.tui.widgets.teaching_text import draw_picture, draw_question, draw_words

Section = Sequence[Text]
"""Paragraphs that belong together. On a page of its own, a step has a blank line between two sections."""


def spaced(sections: Iterable[Section]) -> list[Text]:
    return [paragraph for section in sections if section for paragraph in (Text(), *section)][1:]


def draw_turn(look: Look, turn: Turn, step: Step) -> list[Text]:
    """Above the messages there is little room, so the explanation takes the place of the task."""
    if not step.tab:
        return spaced([*_text(look, step), _question(look, turn, step), *_outcome(look, turn, step)])
    sections = [] if turn.is_passed and step.then else [*_text(look, step), _question(look, turn, step)]
    return [paragraph for section in (*sections, *_outcome(look, turn, step)) for paragraph in section]


def _text(look: Look, step: Step) -> list[Section]:
    return [[draw_words(look, block)] if isinstance(block, str) else draw_picture(look, block) for block in step.text]


def _question(look: Look, turn: Turn, step: Step) -> Section:
    return draw_question(look, step.question, turn.wrong, solved=turn.is_passed) if step.question else ()


def _outcome(look: Look, turn: Turn, step: Step) -> list[Section]:
    if turn.is_passed:
        praise = "✔ Done, with the answer shown. " if turn.is_shown else "✔ Right. " if step.question else "✔ Done. "
        first, *others = step.then or ("",)
        return [[draw_words(look, first, ("added", praise))], *([draw_words(look, words)] for words in others)]
    if not (feedback := turn.feedback):
        return []
    if feedback.kind == "miss":  # it quotes a message, which is not ours to mark up
        return [[look.paint(("warning", "Not yet. "), ("plain", feedback.text))]]
    if feedback.kind == "wrong":
        return [[draw_words(look, feedback.text, ("error", "✖ No. "))]]
    lead = "Answer: " if feedback.kind == "answer" else f"Hint {turn.hints} of {len(step.hints)}: "
    return [[draw_words(look, feedback.text, ("warning", lead if step.hints or turn.is_shown else "Answer: "))]]


def draw_recap(look: Look, tutor: Tutor, following: str) -> list[Text]:
    """`following` is the title of the next lesson, if there is one."""
    lesson, shown = tutor.lesson, tutor.answers_shown
    onward = f"the next lesson: {following}" if following else "drills: find the faults in random messages"
    exam = "" if following else f" `{look.keymap.key_for('exam')}` starts an exam."
    closing = look.paint(("prose", f"Press `space` for {onward}.{exam}"))
    heading = look.paint(("added", "✔ Lesson complete."), ("strong", " What you have learned:" if lesson.recap else ""))
    if not lesson.recap:  # the last step stays, with its messages
        return [*(one for section in _text(look, lesson.steps[-1]) for one in section), heading + Text(" ") + closing]
    points = [hanging(draw_words(look, point, ("key", "• ")), 2) for point in lesson.recap]
    again = (
        f"You were shown {plural(len(shown), 'answer')}. To try again without help, "
        f"press `{look.keymap.key_for('command')}` and type `learn {tutor.name}`."
    )
    return spaced([[heading], points, [look.paint(("prose", again))] if shown else (), [closing]])


def draw_so_far(look: Look, tutor: Tutor, values: dict[str, str]) -> tuple[list[Text], int]:
    """Also the paragraph at which the step before this one begins."""
    paragraphs: list[Text] = []
    turn, start = tutor.turn, 0
    for number, written in enumerate(tutor.lesson.steps[: turn.number + 1]):
        step = written.with_values(values)
        start = len(paragraphs) if number < turn.number else start
        past = Turn(number, step, is_passed=number < turn.number or turn.is_passed)
        heading = [look.paint(("key", f"Step {number + 1}: {step.name}"))]
        then = [[draw_words(look, words)] for words in step.then if past.is_passed]
        paragraphs += [*spaced([heading, *_text(look, step), _question(look, past, step), *then]), Text()]
    return paragraphs, start


def draw_meanings(look: Look, text: str, dictionary: Dictionary, taught: Mapping[str, str]) -> list[Text]:
    """Of the words and the fields in this text. `taught` has the words that only lessons explain."""
    terms = terms_in(text, taught)
    meanings = [_meaning(look, name, glossary()[name].text) for name in terms if name not in taught]
    meanings += [draw_words(look, words) for words in dict.fromkeys(taught[name] for name in terms if name in taught)]
    meanings += [_field(look, tag, dictionary) for tag in tags_in(text, dictionary)]
    command = look.keymap.key_for("command")
    meanings.append(look.paint(("prose", f"For any other word, press `{command}` and type, for example, `words bid`.")))
    return spaced([meaning] for meaning in meanings)


def draw_meaning(look: Look, wanted: str, dictionary: Dictionary, taught: Mapping[str, str]) -> list[Text]:
    meanings = [draw_words(look, taught[name]) for name in terms_in(wanted, taught) if name in taught]
    meanings += [_meaning(look, name, glossary()[name].text) for name in search_glossary(wanted, dictionary)]
    tag = int(wanted[:9]) if wanted.isascii() and wanted.isdigit() else dictionary.tag_of(wanted)
    if tag and tag in dictionary.names:
        meanings.append(_field(look, tag, dictionary))
    if not meanings:
        raise InputError(f"{quoted(wanted)} is not in the glossary, and it is not a field.")
    return spaced([meaning] for meaning in meanings)


def _field(look: Look, tag: int, dictionary: Dictionary) -> Text:
    return _meaning(look, dictionary.label(tag), field_help(tag, dictionary))


def _meaning(look: Look, name: str, text: str) -> Text:
    return hanging(look.paint(("term", name), ("plain", f": {text}")), 2)
