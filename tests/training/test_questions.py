import pytest

from fixtui.errors import InputError
from fixtui.training.questions import Question, Verdict, shuffled


@pytest.mark.parametrize("typed", ["1500", " 1500.0 ", "1,500", '"1500"', "1500."])
def test_a_number_is_right_however_it_is_written(typed):
    assert Question("How many?", ("1500",)).judge(typed).is_right


@pytest.mark.parametrize("typed", ["150", "15,00", "-1500", "1500 or 200"])
def test_another_number_is_wrong(typed):
    assert not Question("How many?", ("1500",)).judge(typed).is_right


def test_a_foreseen_mistake_gets_its_reason():
    question = Question("Which order?", ("ORD2",), reasons={"ORD1": "That is the old id."})
    assert question.judge("ord2").is_right
    assert question.judge("ord1") == Verdict(False, "ord1", "That is the old id.")


def test_a_choice_is_given_by_its_number_and_anything_else_is_no_answer():
    question = Question("Which tag?", ("1",), ("2", "1"), {"2": "That is a sell."})
    assert question.judge("2") == Verdict(True, "1")
    assert question.judge("1") == Verdict(False, "2", "That is a sell.")
    with pytest.raises(InputError, match="from 1 to 2"):
        question.judge("3")


def test_the_order_of_choices_does_not_depend_on_where_the_author_put_them():
    assert shuffled(["a", "b", "c"], "q") == shuffled(["c", "a", "b"], "q")
    assert {shuffled(["a", "b", "c"], f"q{number}")[0] for number in range(30)} == {"a", "b", "c"}


@pytest.mark.parametrize("typed", ["34=3", "39=3", "3 messages", "tag 3", "Seq (3)"])
def test_an_answer_with_more_than_was_asked_is_neither_right_nor_wrong(typed):
    with pytest.raises(InputError, match="Type only"):
        Question("Which number?", ("3",)).judge(typed)
