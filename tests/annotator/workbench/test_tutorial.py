import pytest

from annotator.workbench.tutorial import judge, steps


@pytest.mark.parametrize("step", steps(), ids=lambda step: step.title)
def test_each_answer_is_sound_and_no_blank_passes(renderer, step):
    viewer = step.viewer(renderer)
    assert viewer.layer.review(step.answer, viewer.sentence).problems == ()
    assert judge(renderer, step, step.answer).correct
    assert not judge(renderer, step, "").correct
    assert not judge(renderer, step, "((").correct


def test_an_answer_is_judged_by_its_meaning(renderer):
    [step] = [step for step in steps() if step.title == "Coordination"]
    assert judge(renderer, step, "sting** < $x\n$x :: {wasps Bees} :: and").correct
    wrong = judge(renderer, step, "Bees > sting**\n$x :: {wasps} :: and")
    assert not wrong.correct
    assert ("Bees", "sting", "coordination") in [
        (d.subject, d.before, d.after) for d in wrong.comparison.differences
    ]
