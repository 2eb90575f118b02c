import gzip
from dataclasses import replace

import pytest

from parser_backend.formats.base import Output
from parser_backend.item import Annotation, Item
from parser_backend.layers import get_layer
from parser_backend.problem import Problem
from parser_backend.retokenising import correct_token
from parser_backend.sentence import Field, Sentence, Token
from tests.support.treebanks import FERRY, GULLS, HARBOUR, MUSSELS, read, violations, write

ODD = (
    "#\n#no space\n#sent_id=odd\n#  spaced  =  out \n# a = 1\n# a = 2\n# = \n# blank =\n"
    "# predicted_by = hand\n# text  =  10 000  #s\n# MISC = x\n"
    "0.1\t_\t_\t_\t_\t_\t_\t_\t2:dep\t_\n"
    "1\t10 000\t10 000\tNUM\t_\t_\t2\tnummod\t2:nummod\tSpacesAfter=\\s\\s\n"
    "2\t#s\t_\tNOUN\t_\t_\t0\troot\t0:root\tSpaceAfter=No\n\n"
)


def flat_tree(sentence, **details):
    value = get_layer("ud").empty(sentence)
    rows = [
        row._replace(upos="X", head=min(n, 1), deprel="dep" if n else "root")
        for n, row in enumerate(value.words)
    ]
    return Item(sentence, (Annotation("ud", replace(value, words=tuple(rows)), **details),))


@pytest.mark.parametrize("part", ["dev", "test"])
def test_ewt_comes_back_byte_for_byte(data, part):
    zipped = (data / "ud-ewt" / f"en_ewt-ud-{part}.conllu.gz").read_bytes()
    assert write(read(zipped)).encode() == gzip.decompress(zipped)


@pytest.mark.parametrize("file", [HARBOUR, ODD])
def test_a_valid_file_comes_back_byte_for_byte(file):
    assert violations(file, level=2) == set()
    assert write(read(file)) == file
    assert write(read(write(read(file), "jsonl"), "jsonl")) == file


def test_tokens_have_offsets_and_words():
    assert FERRY.sentence.tokens[2] == Token("didn't", 10, 16, ("did", "n't"))
    assert (MUSSELS.sentence.id, MUSSELS.line, MUSSELS.annotations[0].line) == ("harbour-2", 15, 18)


@pytest.mark.parametrize(
    "saved",
    [
        "\ufeff" + HARBOUR.replace("\n", "\r\n"),
        HARBOUR.replace("\n", "\r"),
        HARBOUR.replace("\n", " \t\n"),
        HARBOUR.replace("\t", "    "),
        HARBOUR.replace("\t", " "),
        HARBOUR.replace("\n", "\n\n"),
        HARBOUR.replace("\n\n", "\n"),
        "\n\n" + HARBOUR.strip(),
        HARBOUR.encode("utf-16"),
        HARBOUR.encode("cp1252"),
    ],
    ids=range(10),
)
def test_a_file_as_people_save_it_is_the_same_file(saved):
    items = read(saved)
    assert [item.sentence for item in items] == [FERRY.sentence, MUSSELS.sentence, GULLS.sentence]
    assert write(items) == HARBOUR


@pytest.mark.parametrize(
    ("old", "new", "line", "message"),
    [
        ("\tGloss=mexilhões", "", 20, "9 columns"),
        ("4\tand", "14\tand", 21, "out of sequence"),
        ("4\tand", "four\tand", 21, "not an ID"),
        ("4\tand", "4-9\tx" + "\t_" * 8 + "\n4\tand", 21, "past the last word"),
        ("4\tand", "# why\n4\tand", 21, "comment"),
    ],
)
def test_a_malformed_sentence_costs_no_other(old, new, line, message):
    first, problem, last = read(HARBOUR.replace(old, new))
    assert (first, last) == (FERRY, GULLS)
    assert (problem.place.line, message in problem.message) == (line, True)


def test_comments_without_a_sentence_are_reported():
    assert isinstance(read(HARBOUR + "# sent_id = cut-off\n")[-1], Problem)


def test_a_faulty_tree_still_comes_in():
    looped = HARBOUR.replace("\t0\troot", "\t1\troot")
    assert write(read(looped)) == looped
    item = read(HARBOUR.replace("\t5\tnsubj", "\t3-4\tnsubj"))[0]
    assert (item.sentence, item.problems, item.annotations[0].value) == (FERRY.sentence, (), None)


@pytest.mark.parametrize(
    ("old", "new", "line", "message"),
    [
        ("harbour-2", "harbour-1", 15, "at line 1 has the id `harbour-1` too"),
        ("Tom soup.", "Tim soup.", 16, "it has `imsoup.` where they have `omsoup.`"),
        ("Inês", "Ine\u0302s", 17, "normal form C"),
    ],
)
def test_the_faults_of_the_file_are_reported(old, new, line, message):
    [problem] = read(HARBOUR.replace(old, new))[1].problems
    assert (problem.place.line, message in problem.message) == (line, True)


def test_a_missing_text_is_rebuilt_but_added_only_on_request():
    bare = FERRY.annotations[0].text + "\n\n"
    [item] = read(bare)
    assert (item.sentence.text, write([item])) == (FERRY.sentence.text, bare)
    assert violations(write([item, item], output=Output(add_ids=True))) == set()


def test_blank_columns_bring_no_annotation_and_lose_nothing():
    blank = "\t_" * 7
    file = f"# text = Hi!\n1\tHi{blank}\tSpaceAfter=No\n2\t!{blank}\tSpacesAfter=\\n\n\n"
    [item] = read(file)
    assert (item.annotations, write([item])) == ((), file)
    assert "\tSpacesAfter=\\n\n" in write([flat_tree(item.sentence)])


def test_the_text_and_the_id_follow_the_sentence():
    sentence = replace(correct_token(FERRY.sentence, 1, "boat").new, id="new")
    assert write([replace(FERRY, sentence=sentence)]).startswith(
        "# newdoc id = harbour\n# sent_id = new\n# text = The boat didn't stop at the pier.\n"
    )


def test_sentences_from_elsewhere_are_valid():
    metadata = (Field("text", "other"), Field("sent_id", 4), Field("two\nlines", ["a\nb"]))
    sentences = [
        Sentence.from_forms(["Up", "and", "down", "!"], " Up\r\nand\tdown!\u2028"),
        replace(Sentence.from_forms(["a"]), id="1"),
        replace(Sentence.from_forms(["b"]), id="two words/x", metadata=metadata),
        replace(Sentence.from_forms(["c"]), id="two words/x"),
        Sentence.from_forms(["cafe\u0301", "!"], "cafe\u0301!"),
        Sentence.from_forms(["e", "\u0301"], "e\u0301"),
        Sentence.from_forms(["a", "\xa0", "b"]),
        Sentence.from_forms(["-LRB-", "x"], "(x"),
    ]
    file = write(map(flat_tree, sentences))
    assert violations(file) == set()
    assert "# text = Up and down!\n" in file
    assert "# text = -LRB- x\n# original_text = (x\n" in file


def test_a_new_sentence_does_not_take_a_later_one_s_id():
    first, last = (replace(FERRY, sentence=replace(FERRY.sentence, id=id)) for id in "12")
    file = write([first, flat_tree(Sentence.from_forms(["new"])), last])
    assert [item.sentence.id for item in read(file)] == ["1", "1-2", "2"]


def test_a_prediction_is_marked_and_recognised():
    file = write([flat_tree(FERRY.sentence, author="model-1", predicted=True)])
    [item] = read(file)
    assert "# predicted_by = model-1\n" in file
    assert (item.annotations[0].predicted, item.annotations[0].author) == (True, "model-1")
    assert (item.sentence, write([item])) == (FERRY.sentence, file)
    assert "predicted_by" not in write([flat_tree(read(ODD)[0].sentence)])


def test_what_has_no_place_is_counted():
    output = Output()
    tags = Annotation("tags", ("N",) * 9)
    write(
        [
            replace(
                FERRY,
                annotations=(tags, *flat_tree(FERRY.sentence).annotations, *FERRY.annotations),
            )
        ],
        output=output,
    )
    assert output.left_out == {
        "`tags` annotations": 1,
        "`ud` annotations besides the one that a sentence has room for": 1,
    }


def test_predicted_deps_that_only_copy_the_basic_trees_are_left_blank():
    copy = "# predicted_by = m\n1\tHi\thi\tINTJ\t_\t_\t0\troot\t0:root\t_\n\n"
    assert write(read(copy * 2)) == copy.replace("0:root", "_") * 2


@pytest.mark.parametrize("mark", ["", "# predicted_by = m\n"])
def test_copied_deps_stay_beside_an_enhancement_or_a_persons_own(mark):
    copy = "1\tHi\thi\tINTJ\t_\t_\t0\troot\t0:root\t_\n"
    extra = "2\tyou\tyou\tPRON\t_\t_\t1\tvocative\t0:root|1:vocative\t_\n" if mark else ""
    text = f"# predicted_by = m\n{copy}\n{mark}{copy}{extra}\n# predicted_by = m\n{copy}\n"
    assert write(read(text)) == text


def test_a_file_with_enhanced_graphs_in_only_some_sentences_gets_a_caution():
    [plain] = read("1\tHi\thi\tINTJ\t_\t_\t0\troot\t_\t_\n")
    [enhanced] = read("1\tHi\thi\tINTJ\t_\t_\t0\troot\t0:root\t_\n")
    even, mixed = Output(), Output()
    write([enhanced, enhanced], output=even)
    write([plain, enhanced, plain], output=mixed)
    assert even.cautions == []
    assert mixed.cautions[0].startswith("only 1 of 3 sentences have an enhanced graph")
