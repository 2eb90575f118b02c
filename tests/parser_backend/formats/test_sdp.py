from dataclasses import replace

import pytest
from hypothesis import given

from parser_backend import retokenising
from parser_backend.item import Annotation, Item
from parser_backend.layers.semdep import LAYER
from tests.support.framebanks import read, sentence_of, write
from tests.support.structures import SDP_2014, SDP_2015, graphs, with_sentences

GULLS, HUSH = read(SDP_2015)
BARE = "#SDP 2015\n#7\n1\tGulls\tGULL\tN\n2\tscream\tSCREAM\tV\n\n"


def notation(item):
    return LAYER.write(item.annotations[0].value, item.sentence).splitlines()


def saying(item, text, **details):
    value = LAYER.read(text, item.sentence).require()
    return item.with_annotation(Annotation("semdep", value, **details))


def test_the_layout_of_2015_has_senses():
    assert (GULLS.sentence.id, notation(HUSH)) == ("101", ["Hush top lemma=hush pos=UH"])
    assert notation(GULLS)[1:4] == [
        "try top ARG1: Gulls ARG2: steal sense=v:e-i-h lemma=try pos=VBP",
        "to lemma=to pos=TO",
        "steal ARG1: Gulls ARG2: chips sense=v:e-i-p lemma=steal pos=VB",
    ]


def test_the_layout_of_2014_has_none_and_may_have_several_tops():
    value = read(SDP_2014)[0].annotations[0].value
    assert (value.tops, {entry.sense for entry in value.entries}) == ([1, 3], {""})
    assert sorted(value.arcs) == [(1, 0, "ACT-arg"), (3, 0, "ACT-arg")]


@pytest.mark.parametrize("text", [SDP_2014, SDP_2015, BARE], ids=["2014", "2015", "bare"])
@pytest.mark.parametrize(
    "save",
    [
        str.encode,
        lambda text: text.replace("\n", " \r\n").encode("utf-8-sig"),
        lambda text: text.replace("\t", "  ").encode("utf-16"),
        lambda text: text.replace("\n\n", "\n").encode(),
    ],
    ids=["clean", "windows", "spaces", "no blank lines"],
)
def test_a_file_comes_back_however_it_was_saved(text, save):
    assert write(read(save(text)), "sdp") == (text, {})


def test_an_edited_graph_keeps_its_files_layout():
    item = saying(read(SDP_2014)[1], "Ropes top sense=n RSTR: fray")
    assert write([item], "sdp") == (
        "#202\n1\tRopes\t_\t_\t+\t+\t_\n2\tfray\t_\t_\t-\t-\tRSTR\n\n",
        {"senses": 1},
    )


def test_the_columns_follow_a_change_of_tokens():
    change = retokenising.split_token(GULLS.sentence, 4, ["Zoë", "’s"])
    value = LAYER.carry(GULLS.annotations[0].value, change).value
    [back] = read(write([Item(change.new, (Annotation("semdep", value),))], "sdp")[0])
    assert (back.sentence.words, back.annotations[0].value) == (change.new.words, value)


def test_the_tasks_input_is_unannotated_and_its_lemmas_outrank_a_models():
    [item] = read(BARE)
    assert item.annotations == ()
    predicted = saying(item, "scream top ARG1: Gulls lemma=x", author="m", predicted=True)
    [back] = read(write([predicted], "sdp")[0])
    assert notation(back) == ["Gulls lemma=GULL pos=N", "scream top ARG1: Gulls lemma=SCREAM pos=V"]
    assert (back.sentence.id, back.annotations[0].author) == ("7", "m")
    assert back.annotations[0].predicted


def test_a_sentence_without_a_graph_gains_none():
    [back] = read(write([Item(sentence_of("No graph"))], "sdp")[0])
    assert (back.sentence.id, back.annotations) == ("1", ())


@pytest.mark.parametrize(
    ("text", "sound", "broken", "line", "says"),
    [
        (SDP_2015, "ARG2\tposs", "ARG2", 8, "has 9 columns, where 10"),
        (SDP_2015, "VBP\t+", "VBP\tyes", 4, "take `+` or `-`"),
        (SDP_2015, "3\tto", "33\tto", 5, "should be 3"),
        (SDP_2015, "e-i-h\t_", "e-i-h\tARG3", 4, "its own `ARG3`"),
        (SDP_2015, "TO\t-\t-", "TO\t-\t+", 3, "the layout of 2015 has 11"),
        (SDP_2014, "go\tVBP\t+\t+", "go\tVBP\t+\t-", 2, "the layout of 2014 has 7"),
    ],
    ids=lambda value: str(value)[:12],
)
def test_a_broken_sentence_is_named_and_costs_no_other(text, sound, broken, line, says):
    problem, *items = read(text.replace(sound, broken))
    assert (problem.place.line, items) == (line, read(text)[1:])
    assert says in problem.message


@given(with_sentences(lambda length: graphs(length, ("ARG1", "a b", "+"), ("", "#", "-"))))
def test_what_is_written_reads_back(pair):
    value, sentence = pair
    [item] = read(write([Item(sentence, (Annotation("semdep", value),))], "sdp")[0])
    found = item.annotations[0].value if item.annotations else LAYER.empty(sentence)
    entries = tuple(entry._replace(unattached=False) for entry in value.entries)
    assert (item.sentence.words, found) == (sentence.words, replace(value, entries=entries))
