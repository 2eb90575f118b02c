import textwrap

import pytest

from parser_backend.tokenising.paragraphs import passages

PROSE = (
    "The ferry to Bornholm left Copenhagen an hour late, and Captain Holm told the passengers that"
    " the wind would turn before midnight. Nobody on the upper deck believed him, since the flags"
    " of the Royal Yacht Club had pointed east since Tuesday."
)
POSTS = [
    "just saw the new trailer and i am not okay",
    "@dana are we still on for tonight?",
    "Traffic on the bridge again, an hour for two miles",
    "coffee first. then everything else",
    "RT @city: Pools open Monday #summer",
    "Who else is still awake",
]


def cut(text):
    return [text[start:end] for start, end in passages(text)]


@pytest.mark.parametrize("width", [30, 45, 60, 72, 80, 120, 200])
@pytest.mark.parametrize("line_break", ["\n", "\r\n", "\r"])
def test_wrapped_prose_is_one_passage(width, line_break):
    text = line_break.join(textwrap.wrap(PROSE, width))
    assert cut(text) == [text]


@pytest.mark.parametrize("count", range(2, len(POSTS) + 1))
def test_posts_are_a_passage_each(count):
    assert cut("\n".join(POSTS[:count])) == POSTS[:count]
    assert cut("\n".join(POSTS[-count:])) == POSTS[-count:]


def test_a_heading_is_a_passage_of_its_own():
    wrapped = textwrap.fill(PROSE, 70)
    assert cut(f"A Late Crossing\n{wrapped}") == ["A Late Crossing", wrapped]


@pytest.mark.parametrize("gap", ["\n\n", "\r\n\r\n", "\n \t\n", "\n\n\n"])
def test_a_blank_line_always_ends_a_passage(gap):
    assert cut(f"It was the{gap}last one.") == ["It was the", "last one."]


def test_posts_right_under_a_paragraph_are_apart():
    assert cut("\n".join([PROSE, *POSTS])) == [PROSE, *POSTS]
