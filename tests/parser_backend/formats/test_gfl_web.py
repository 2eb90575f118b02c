import json

import pytest

from parser_backend.formats.detection import read_items
from parser_backend.formats.source import Source
from parser_backend.layers.gfl import LAYER
from parser_backend.problem import has_errors
from tests.parser_backend.layers.gfl.files import read, write

RECORD = {
    "id": "7",
    "sent": "so~1 so~2 tired . .",
    "pos": "so/R so/R tired/A ./, ./, ",
    "anno": "{so~1 so~2} > tired**\r\n",
    "user": "reader",
    "comment": "easy",
    "submitted": [1700000000],
}


def test_facts_go_to_the_sentence_or_to_the_annotation():
    (item,) = read("gfl-web", json.dumps(RECORD))
    (annotation,) = item.annotations
    assert (item.sentence.id, item.sentence.text) == ("7", "so so tired . .")
    assert [field.key for field in item.sentence.metadata] == ["pos"]
    assert (annotation.author, annotation.metadata["comment"]) == ("reader", "easy")


@pytest.mark.parametrize(
    "record",
    [
        RECORD,
        RECORD | {"user": None, "id": 7, "extra": {"a": [1]}},
        RECORD | {"user": "unknown", "id": None, "anno": "so >"},
        RECORD | {"anno": ""},
        {"sent": "hello there", "anno": "hello"},
        {"sent": "hello there", "user": "reader", "anno": None},
    ],
)
def test_a_record_converts_back_to_the_same_keys_and_values(record):
    text, left_out = write("gfl-web", read("gfl-web", json.dumps(record)))
    assert (json.loads(text), left_out) == (record, {})


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ('{"sent": "a', "not JSON"),
        ("[1]", "is an object"),
        ('{"anno": "a"}', "`sent`"),
        ('{"sent": "a", "anno": 3}', "`anno`"),
        pytest.param('{"a":' * 100_000, "too deep", id="deep"),
    ],
)
def test_a_bad_record_is_named_by_line_and_costs_no_other(line, cause):
    good = json.dumps(RECORD)
    first, problem, last = read("gfl-web", f"{good}\n\n{line}\n{good}")
    assert (first, problem.place.line) == (last, 3)
    assert cause in problem.message


def test_tweebanks_annotations(data):
    text = (data / "tweebank" / "annotations.jsonl").read_text(encoding="utf-8")
    items = read("gfl-web", text)
    assert len(items) == 1221
    assert sum(item.annotations[0].author == "unknown" for item in items) == 196
    reviews = {i.line: LAYER.review(i.annotations[0].text, i.sentence).problems for i in items}
    faulty = {line for line, problems in reviews.items() if has_errors(problems)}
    assert faulty == {165, 167, 172, 277, 331, 755, 767, 1020, 1090}
    assert all(problem.fixes for line in faulty - {277} for problem in reviews[line])
    written = write("gfl-web", items)[0]
    assert [*map(json.loads, written.split("\n")[:-1])] == [*map(json.loads, text.split("\n")[:-1])]


@pytest.mark.parametrize("indent", [None, 0, 2])
def test_a_json_list_of_records_is_detected_and_read(indent):
    records = [RECORD, RECORD | {"id": "8"}]
    pasted = f"```json\n// Monday's\n{json.dumps(records, indent=indent)}\n```"
    format, items = read_items(Source("dump.json", pasted.encode()))
    written, _ = write(format.name, items)
    assert (format.name, [*map(json.loads, written.splitlines())]) == ("gfl-web", records)
