"""The examples in docs/gfl.md say what the code does."""

import re
from pathlib import Path

import pytest

from parser_backend.layers.gfl import LAYER
from parser_backend.layers.gfl.editing import ACTIONS
from parser_backend.sentence import Sentence
from tests.parser_backend.layers.gfl.examples import sentence
from tests.parser_backend.layers.gfl.files import read, write

GUIDE = (Path(__file__).parents[4] / "docs" / "gfl.md").read_text(encoding="utf-8")


def blocks(language):
    found = re.findall(rf"```{language}\n(.*?)\n```", GUIDE, re.DOTALL)
    assert found
    return found


@pytest.mark.parametrize("text", blocks("gfl"), ids=lambda text: text.splitlines()[1])
def test_each_annotation_has_the_stated_outcome(text):
    first, *_, last = (line.removeprefix("// ") for line in text.splitlines())
    words = sentence(first)
    reading = LAYER.review(text, words)
    if last.startswith("error: "):
        assert last in reading.problems[0].describe("guide")
    else:
        assert reading.problems == ()
        assert LAYER.editor().measures(reading.value, words)["promiscuity"] == int(last.split()[0])


def test_the_table_of_names():
    table = GUIDE.split("| Token | Name | Why |")[1].split("\n\n")[0]
    rows = re.findall(r"^\| `(.+?)`(, the second)?.*? \| `(.+?)` \|", table, re.MULTILINE)
    assert len(rows) == 7
    for token, repeated, name in rows:
        assert LAYER.names(Sentence.from_forms([token] * (2 if repeated else 1)))[-1] == name


def test_the_file_is_written_as_shown():
    (text,) = blocks("anno")
    assert write("gfl", read("gfl", text)) == (text + "\n\n", {})


def test_every_action_is_described():
    assert [action for action in ACTIONS if f"\n| `{action}` |" not in GUIDE] == []
