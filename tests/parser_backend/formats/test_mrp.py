import json

import pytest
from hypothesis import given

from parser_backend.formats.detection import read_items
from parser_backend.formats.source import Source
from parser_backend.item import Annotation, Item
from parser_backend.layers import get_layer
from parser_backend.layers.semdep.value import WordEntry
from parser_backend.sentence import Sentence
from tests.support.framebanks import read, write
from tests.support.structures import SDP_2015, graphs, with_sentences

AMR, SEMDEP = get_layer("amr"), get_layer("semdep")


def node(id, label, start, end, **properties):
    described = {"properties": [*properties], "values": [*properties.values()]}
    return {"id": id, "label": label, **described, "anchors": [{"from": start, "to": end}]}


DM = {
    "id": "g1",
    "flavor": 0,
    "framework": "psd",
    "time": "2020-01-01",
    "input": "😀 Gulls scream.",
    "tops": [5],
    "nodes": [node(3, "gull", 2, 7, pos="NNS", mood="bad"), node(5, "scream", 8, 14, frame="v1")],
    "edges": [{"source": 5, "target": 3, "label": "ACT-arg"}],
}
ABSTRACT = {
    "id": "a1",
    "flavor": 2,
    "framework": "amr",
    "input": "The gull that Ana saw does not want to go.",
    "tops": [0],
    "nodes": [
        {"id": 0, "label": "want-01", "properties": ["polarity"], "values": ["-"]},
        {"id": 1, "label": "gull"},
        {"id": 2, "label": "see-01"},
        {"id": 3, "label": "name", "properties": ["op1"], "values": ["Ana"]},
        {"id": 4, "label": "go-02"},
    ],
    "edges": [
        {"source": 0, "target": 1, "label": "ARG0"},
        {"source": 1, "target": 2, "label": "ARG1-of", "normal": "ARG1"},
        {"source": 2, "target": 3, "label": "ARG0"},
        {"source": 0, "target": 4, "label": "ARG1"},
        {"source": 4, "target": 1, "label": "ARG0"},
    ],
}


def lines(*records):
    return "".join(json.dumps(record, ensure_ascii=False) + "\n" for record in records)


def notation(item):
    [annotation] = item.annotations
    return " ".join(get_layer(annotation.layer).write(annotation.value, item.sentence).split())


def test_anchors_give_the_tokens_in_code_points():
    [item] = read(lines(DM))
    assert item.sentence.words == ("😀", "Gulls", "scream", ".")
    assert (
        notation(item) == "Gulls lemma=gull pos=NNS scream top ACT-arg: Gulls sense=v1 lemma=scream"
    )


def test_an_amr_gets_its_variables_quotes_and_reentrancies():
    [item] = read(lines(ABSTRACT))
    assert notation(item) == (
        "(w / want-01 :polarity - :ARG0 (g / gull :ARG1-of (s / see-01"
        ' :ARG0 (n / name :op1 "Ana"))) :ARG1 (g2 / go-02 :ARG0 g))'
    )
    [record] = map(
        json.loads, write([Item(Sentence("x"), item.annotations)], "mrp")[0].splitlines()
    )
    assert record["nodes"] == ABSTRACT["nodes"]
    assert sorted(record["edges"], key=str) == sorted(ABSTRACT["edges"], key=str)


def test_an_edge_is_turned_round_where_the_top_reaches_no_further():
    edges = [{"source": 2, "target": 1, "label": "ARG1"}]
    [item] = read(lines(ABSTRACT | {"tops": [1], "nodes": ABSTRACT["nodes"][1:3], "edges": edges}))
    assert notation(item) == "(g / gull :ARG1-of (s / see-01))"


def test_a_file_comes_back_as_it_was():
    assert write(read(lines(DM, ABSTRACT).replace("\n", "\r\n").encode("utf-16")), "mrp") == (
        lines(DM, ABSTRACT),
        {},
    )


def test_an_edited_graph_keeps_its_other_keys_and_a_prediction_is_marked():
    [item] = read(lines(DM))
    value = SEMDEP.read("scream top PAT: Gulls", item.sentence).require()
    item = item.with_annotation(Annotation("semdep", value, author="m", predicted=True))
    text, left_out = write([item], "mrp")
    assert {key: json.loads(text)[key] for key in ("id", "framework", "time")}.items() <= DM.items()
    assert (read(text)[0].annotations, left_out) == (
        item.annotations,
        {"node properties `mood`": 1},
    )


def test_sdp_loses_only_what_it_says_of_singletons():
    text, left_out = write(read(SDP_2015), "mrp")
    [(old, new), _] = zip(read(SDP_2015), read(text), strict=True)
    before, after = old.annotations[0].value, new.annotations[0].value
    assert (new.sentence.words, after.arcs) == (old.sentence.words, before.arcs)
    assert after.entries == tuple(
        WordEntry() if n in (2, 6) else e for n, e in enumerate(before.entries)
    )
    assert left_out["lemmas and tags of unattached words"] == 2


@given(with_sentences(graphs))
def test_any_tokens_and_arcs_read_back(pair):
    value, sentence = pair
    [item] = read(write([Item(sentence, (Annotation("semdep", value),))], "mrp")[0])
    found = item.annotations[0].value
    assert (item.sentence.words, found.arcs, found.tops) == (sentence.words, value.arcs, value.tops)


def test_real_amrs_keep_their_meaning(data):
    [path] = data.glob("amr/little-prince-*dev*")
    items = list(read_items(Source(path.name, path))[1])
    for old, new in zip(items, read(write(items, "mrp")[0]), strict=True):
        tallies = AMR.compare(old.annotations[0].value, new.annotations[0].value, old.sentence)
        assert (new.sentence.id, tallies["smatch"].f1) == (old.sentence.id, 1), notation(new)


@pytest.mark.parametrize(
    ("record", "says"),
    [
        (DM | {"input": None}, "`input` must be a string"),
        (DM | {"input": "e\u0308 Gulls scream."}, "a space at its edge"),
        (DM | {"tops": [9]}, "names the node `9`"),
        (DM | {"nodes": [7]}, "an object with `id`"),
        (DM | {"nodes": [node(3, "a", 2, 7), node(3, "b", 8, 14)]}, "the same `id`"),
        (DM | {"nodes": [node(3, "a", 2, 7), node(5, "b", 8, 99)]}, "on no word"),
        (DM | {"nodes": [node(3, "a", 2, 7), node(5, "b", 2, 7)]}, "anchored to `Gulls`"),
        (DM | {"nodes": [node(3, "a", 2, 7), {"id": 5}]}, "node 5 needs the `anchors`"),
        (DM | {"edges": [{"source": 5, "target": 5, "label": "x"}]}, "two words"),
        (DM | {"flavor": 1, "framework": "ucca"}, "`ucca` cannot be read"),
        (ABSTRACT | {"tops": []}, "one top"),
        (ABSTRACT | {"edges": []}, "no edges join node 1"),
        (ABSTRACT | {"nodes": [{"id": 0, "label": "a (b"}], "edges": []}, "cannot be a concept"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_broken_graph_is_named_and_costs_no_other(record, says):
    first, problem, last = read(lines(DM, record, ABSTRACT))
    assert ([first, last], problem.place.line) == (read(lines(DM, ABSTRACT)), 2)
    assert says in problem.message
