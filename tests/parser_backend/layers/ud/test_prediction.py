import pytest

from benchmarks.accuracy import raw_text, ud_scores, validator_errors
from parser_backend.formats import get_format
from parser_backend.formats.source import Source
from parser_backend.item import Annotation, Item
from parser_backend.layers.ud.value import EmptyNode, Row, UdAnalysis
from parser_backend.pipeline.parser import Parser
from parser_backend.sentence import Sentence

PARSER = Parser()


def complete(text, rows, **rest):
    sentence = Sentence.from_forms(text.split())
    fixed = UdAnalysis(tuple(rows.get(form, Row()) for form in sentence.words), **rest)
    [item] = PARSER.annotate([Item(sentence, (Annotation("ud", fixed),))], ["ud"], keep=True)
    return item


def rows_of(item):
    return dict(zip(item.sentence.words, item.annotation("ud").value.words, strict=True))


def test_every_column_is_predicted():
    [item] = PARSER.parse("The children ate it.", ["ud"])
    rows = rows_of(item)
    assert rows["children"] == Row("child", "NOUN", "NNS", "Number=Plur", 3, "nsubj", "3:nsubj")
    assert (rows["ate"].lemma, rows["ate"].head, rows["ate"].deprel) == ("eat", 0, "root")


def test_space_after_follows_the_offsets():
    [item] = PARSER.parse("(It isn't.)", ["ud"])
    value = item.annotation("ud").value
    assert [row.misc != "_" for row in value.words] == [True, False, False, False, True, False]
    assert [(token, row.misc) for token, row in value.ranges] == [(2, "SpaceAfter=No")]


@pytest.mark.parametrize(("head", "deprel"), [(2, "obl"), (4, "nmod")])
def test_a_fixed_head_decides_the_relation(head, deprel):
    item = complete("I saw a man with binoculars", {"binoculars": Row(head=head)})
    assert rows_of(item)["binoculars"][4:6] == (head, deprel)
    assert "w5.head" not in item.annotation("ud").guesses


def test_a_fixed_tag_decides_the_other_tags():
    row = rows_of(complete("They saw her duck", {"duck": Row(upos="VERB")}))["duck"]
    assert row.xpos.startswith("VB")
    assert "VerbForm" in row.feats


def test_what_is_fixed_stays_however_strange():
    strange = Row("Hund", "NOMEN", "n", "Case=Nom", 3, "nsubj:odd", "3:nsubj", "Gloss=dog")
    empty_nodes = (EmptyNode(1, 1, "do", Row()),)
    item = complete("Dogs bark loudly", {"Dogs": strange}, empty_nodes=empty_nodes)
    assert rows_of(item)["Dogs"] == strange
    assert item.annotation("ud").value.empty_nodes == empty_nodes


def test_a_fixed_root_label_moves_the_root():
    rows = rows_of(complete("Dogs bark loudly", {"loudly": Row(deprel="root")}))
    assert [row.head == 0 for row in rows.values()] == [False, False, True]
    assert [row.deprel == "root" for row in rows.values()] == [False, False, True]


def test_fixed_arcs_may_cross():
    rows = rows_of(complete("a b c d", {"a": Row(head=3), "b": Row(head=4)}))
    assert (rows["a"].head, rows["b"].head) == (3, 4)


@pytest.mark.parametrize("heads", [(2, 1), (0, 0), (1, None), (9, None)])
def test_impossible_heads_are_reported_and_left_alone(heads):
    fixed = {"Dogs": Row(head=heads[0]), "bark": Row(head=heads[1])}
    item = complete("Dogs bark", fixed)
    assert rows_of(item) == fixed
    assert "do not fit into one tree" in item.problems[0].message


def test_the_rest_gives_way_to_a_fixed_subject():
    rows = rows_of(
        complete("Kim saw Lee", {"Lee": Row(head=2, deprel="nsubj"), "saw": Row(head=0)})
    )
    assert (rows["Kim"].head, rows["Kim"].deprel) != (2, "nsubj")


def test_real_text_is_parsed_well_and_validly(data):
    path = data / "ud-ewt" / "en_ewt-ud-dev.conllu.gz"
    gold = list(get_format("conllu").read(Source(path.name, path)))[-500:]
    parsed = list(PARSER.annotate(PARSER.segment(raw_text(gold)), ["ud"]))
    assert ud_scores(gold, parsed)["LAS"] > 0.87
    errors = validator_errors(parsed)
    assert all(level > 2 for _, level, _ in errors)
    assert len(errors) <= len(parsed) / 100
