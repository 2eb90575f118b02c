"""What import and export do in place of `review` and `read` must agree with those."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from parser_backend.layers import get_layer
from parser_backend.layers.base import Conventions
from parser_backend.problem import has_errors
from parser_backend.sentence import Sentence
from tests.support.treebanks import FERRY, GULLS, MUSSELS

UD = get_layer("ud")
CELLS = ["_", "0", "1", "2", "99", "a  b", "SpaceAfter=No", "3:obj|2:nsubj", "NOUN", "B=1|A=1"]


@given(
    st.sampled_from([FERRY, MUSSELS, GULLS]),
    st.lists(st.tuples(st.integers(0, 50), st.integers(2, 9), st.sampled_from(CELLS)), max_size=2),
)
def test_they_agree_whatever_the_cells_hold(item, changes):
    lines = [line.split("\t") for line in item.annotation("ud").text.split("\n")]
    for line, column, cell in changes:
        lines[line % len(lines)][column] = cell
    reading = UD.review("\n".join(map("\t".join, lines)), item.sentence)
    if reading.value is not None:
        is_sound = UD.storage().is_surely_valid(reading.value, item.sentence, Conventions())
        assert is_sound != has_errors(reading.problems)
        assert (
            UD.storage().restore(UD.write(reading.value, item.sentence), item.sentence)
            == reading.value
        )


def test_neither_takes_a_value_for_other_words():
    annotation = FERRY.annotation("ud")
    assert UD.storage().restore(annotation.text, GULLS.sentence) is None
    assert not UD.storage().is_surely_valid(annotation.value, GULLS.sentence, Conventions())


@pytest.mark.parametrize(
    "damage", ["1\tHi\t_\t_\t_\t_\t-1\t_\t_\t_", "{}\nx", "{}\nx.y" + "\t_" * 9, "{}\t_"]
)
def test_a_damaged_text_has_no_value(damage):
    sentence = Sentence.from_forms(["Hi"])
    assert (
        UD.storage().restore(damage.format(UD.write(UD.empty(sentence), sentence)), sentence)
        is None
    )
