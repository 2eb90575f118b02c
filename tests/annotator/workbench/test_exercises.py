import pytest

from annotator.workbench.exercises import steps
from parser_backend.layers import get_layer


@pytest.mark.parametrize("step", steps(), ids=lambda step: step.key)
def test_each_answer_is_sound_and_no_blank_passes(step):
    assert get_layer("gfl").review(step.answer, step.sentence).problems == ()
    assert step.accepts(step.answer)
    assert not step.accepts("")
    assert not step.accepts("((")


def test_each_step_has_a_key_of_its_own():
    assert len({step.key for step in steps()}) == len(steps()) == 15


@pytest.mark.parametrize(
    ("key", "attempt", "right"),
    [
        ("coordination", "sting** < $x\n$x :: {wasps Bees} :: and", True),
        ("coordination", "Bees > sting**\n$x :: {wasps} :: and", False),
        ("coordination", "$x :: {Bees and} :: {wasps}\n$x > sting**", False),
        ("anaphora", "Tomas = his\nhis > hat > lost** < Tomas", True),
        ("anaphora", "his > hat > lost** < Tomas", False),
        ("root", "Snow > fell**\n[.]", False),
        ("fudge", "came** < (twenty more than)", True),
        ("fudge", "(more > than > twenty) > came**", False),
        ("fudge-top", "They > sell** < (late night ferry tickets)", False),
        ("fudge-top", "They > sell** < (late night ferry* tickets)", False),
    ],
)
def test_an_answer_is_judged_by_its_meaning(key, attempt, right):
    [step] = [step for step in steps() if step.key == key]
    assert step.accepts(attempt) is right
