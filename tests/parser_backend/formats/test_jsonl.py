import json

import pytest

from parser_backend.item import Annotation, Guess, Item
from parser_backend.problem import InputError, Problem
from parser_backend.sentence import Field, Sentence
from tests.support.treebanks import FERRY, MUSSELS, read, write


def test_any_record_with_a_text_is_read():
    [item] = read('{"ID": 7, "Text": "It rained", "user": {"name": "ines"}}', "jsonl")
    assert item.sentence == Sentence(
        "It rained", (), "7", (Field("user", {"name": "ines"}),), "jsonl"
    )


def test_given_tokens_are_kept_if_they_spell_the_text():
    kept, other = read(
        '{"text": "Hi!", "tokens": ["Hi", "!"]}\n{"text": "Hi", "tokens": 1}', "jsonl"
    )
    assert (kept.sentence.words, other.sentence.get("tokens")) == (("Hi", "!"), 1)


@pytest.mark.parametrize("indent", [None, 2])
def test_a_list_of_records_is_read(indent):
    items = read(json.dumps([{"text": "a"}, {"text": "b"}], indent=indent), "jsonl")
    assert [item.sentence.text for item in items] == ["a", "b"]


def test_the_text_field_can_be_named():
    record = '{"en": "It rained all night", "pt": "Choveu a noite toda"}'
    assert read(record, "jsonl", text_column="pt")[0].sentence.text == "Choveu a noite toda"
    with pytest.raises(InputError, match="--text-column"):
        read(record, "jsonl")


@pytest.mark.parametrize(
    "line", ['{"text": "cut', "42", '{"text": 5}', '{"other": "x"}', '{"a":' * 5000], ids=range(5)
)
def test_a_bad_line_costs_no_other(line):
    first, problem, last = read(f'{{"text": "a"}}\n{line}\n{{"text": "b"}}', "jsonl")
    assert (first.sentence.text, problem.place.line, last.sentence.text) == ("a", 2, "b")


def test_half_an_emoji_is_replaced_with_a_warning():
    [item] = read(r'{"text": "\ud83d\ude00 so \ud83d"}', "jsonl")
    assert (item.sentence.text, item.problems[0].severity) == ("😀 so \ufffd", "warning")


def test_our_own_records_come_back_whole():
    guesses = {"w0.tag": Guess(0.75, (("!", 0.75), ("N", 0.25)))}
    annotations = (
        Annotation("tags", ("!",), "yay/!", "model-1", True, guesses),
        Annotation("tags", None, "nay/!", "ines", metadata={"batch": 3}),
    )
    paragraph = Item(Sentence("One.\u2028Two."), running_text=True)
    items = [FERRY, MUSSELS, Item(Sentence.from_forms(["yay"]), annotations), paragraph]
    written = write(items, "jsonl")
    assert (len(written.splitlines()), read(written, "jsonl")) == (4, items)


def test_a_token_may_be_a_no_break_space():
    item = Item(Sentence.from_forms(["a", "\xa0"]), (Annotation("tags", ("D", "G"), "a/D \xa0/G"),))
    assert read(write([item], "jsonl"), "jsonl") == [item]


def test_records_have_nodes_and_edges_to_train_on():
    record = json.loads(write([FERRY], "jsonl"))
    [annotation] = record["annotations"]
    assert (record["words"][1], record["metadata"]) == ("ferry", {"newdoc id": "harbour"})
    assert annotation["nodes"][2]["features"]["upos"] == "NOUN"
    assert annotation["edges"][1] == {
        "head": "w4",
        "dependent": "w1",
        "kind": "arc",
        "label": "nsubj",
    }


@pytest.mark.parametrize("wrong", [3, "x", [3], [{}], {"a": 1}, [[1, 2, 3]], None], ids=str)
def test_a_damaged_record_is_read_or_reported(wrong):
    good = write([FERRY], "jsonl")
    outcomes = set()
    for path in ((), ("tokens", 2), ("annotations", 0)):
        for key in list(inner(json.loads(good), path)):
            record = json.loads(good)
            inner(record, path)[key] = wrong
            [entry] = read(json.dumps(record), "jsonl")
            outcomes.add(type(entry))
    assert outcomes == {Item, Problem}


def inner(record, path):
    return record[path[0]][path[1]] if path else record


def test_a_whole_number_with_a_point_is_an_id():
    (item,) = read('{"id": 7.0, "text": "Goats eat maps"}', "jsonl")
    assert (item.sentence.id, item.sentence.metadata) == ("7", ())
