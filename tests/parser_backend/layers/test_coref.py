import io
from dataclasses import replace

import pytest
from udtools import Validator

from parser_backend.formats.base import Output
from parser_backend.item import Annotation, Item
from parser_backend.layers import get_layer
from parser_backend.layers.base import Edit
from parser_backend.scoring.scorecard import score_items
from parser_backend.sentence import Sentence
from tests.support.coreference import COREFUD
from tests.support.treebanks import read, write

COREF = get_layer("coref")
LITBANK = "#begin document (d); part 0\n{}\n\n#end document\n".format(
    "\n".join(
        "\t".join(["d", "0", str(number), word, *"_" * 8, cell])
        for number, (word, cell) in enumerate([("Her", "(0)|(1"), ("son", "1)"), ("ran", "")])
    )
)


def text_of(item):
    return COREF.write(item.annotation("coref").value, item.sentence)


def with_text(item, text):
    others = tuple(each for each in item.annotations if each.layer != "coref")
    mentions = Annotation("coref", COREF.read(text, item.sentence).require())
    return replace(item, annotations=(*others, mentions))


def faults(text):
    validator = Validator(lang="en", level=2, check_coref=True, output=None)
    return {each.testid for each in validator.validate_file_handle(io.StringIO(text)).error_tracker}


def test_corefud_is_read_into_the_layer_and_comes_back_as_it_was():
    items = read(COREFUD)
    assert text_of(items[1]).split("\n") == [
        "They = e3 person split=e1,e2",
        "her boat = e4 object head=boat",
        "her = e1 person",
    ]
    assert "Entity" not in items[1].annotation("ud").text
    assert write(items) == COREFUD


def test_an_edited_file_passes_the_validator_though_two_documents_share_a_name():
    items = read(COREFUD)
    edit = Edit("add", ("w0", "w3"), "event", "trip")
    items[1] = with_text(items[1], COREF.edit(text_of(items[1]), items[1].sentence, edit))
    items[4] = with_text(items[4], "They = e1 object")
    text = write(items)
    assert "(trip[1/2]-event" in text
    assert "(e1d2-object-1)" in text
    assert faults(text) == set()
    assert faults(text.replace("e1d2", "e1")) != set()
    assert [m.words for m in read(text)[1].annotation("coref").value if m.type == "event"] == [
        (0, 3)
    ]


def test_a_mention_that_is_never_closed_is_named_and_kept():
    broken = COREFUD.replace("Entity=e4)", "_")
    items = read(broken)
    assert "a mention of `e4` does not end" in items[1].problems[0].message
    assert write(items) == broken


def test_litbank_comes_back_as_it_was_and_takes_an_edit():
    [item] = read(LITBANK, "conll12")
    assert [each.layer for each in item.annotations] == ["coref"]
    assert text_of(item) == "Her son = e1\nHer = e0"
    assert write([item], "conll12") == LITBANK
    edited = write([with_text(item, "Her = e0\nran = run3")], "conll12")
    assert [line.split("\t")[-1] for line in edited.split("\n")[1:4]] == ["(0)", "", "(1)"]


def test_chains_and_documents_pass_from_corefud_to_columns_and_back():
    output = Output()
    text = write(read(COREFUD), "conll12", output)
    assert [line for line in text.split("\n") if line.startswith("#begin")] == [
        "#begin document (ferry); part 000",
        "#begin document (mill); part 000",
    ]
    assert output.left_out["bridges and split antecedents"] == 2
    assert score_items(read(COREFUD), read(text, "conll12")).scores["coref"]["conll"] == 1


def test_the_metrics_give_the_published_figures_for_the_reference_scorer_s_example():
    # Pradhan et al. (2014), and Moosavi and Strube (2016) for LEA.
    def chains(*entities):
        lines = (f"{word} = e{n}" for n, entity in enumerate(entities) for word in entity)
        return [with_text(Item(Sentence.from_forms(list("abcdefghi"))), "\n".join(lines))]

    scores = score_items(chains("abc", "defg"), chains("ab", "cd", "fghi")).scores["coref"]
    expected = {"muc": 0.4, "b_cubed": 0.4545, "ceaf_e": 0.52, "lea": 0.2778, "conll": 0.4582}
    assert {name: scores[name] for name in expected} == pytest.approx(expected, abs=1e-4)


def test_a_shorter_mention_counts_by_head_and_not_by_span():
    gold = read(COREFUD)
    gold[2] = with_text(gold[2], "She = e1\nthe sail = e4")
    found = [*gold[:2], with_text(gold[2], "She = e1\nsail = e4"), *gold[3:]]
    scores = score_items(gold, found).scores["coref"]
    assert (scores["conll_by_head"], scores["muc"]) == (1, pytest.approx(0.75))
