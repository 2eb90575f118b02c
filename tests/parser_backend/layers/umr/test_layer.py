import pytest

from parser_backend import retokenising
from parser_backend.documents import Share
from parser_backend.formats.base import Output
from parser_backend.formats.detection import read_items
from parser_backend.formats.source import Source
from parser_backend.glosses import misc_cells
from parser_backend.guidance import Guidance
from parser_backend.item import Annotation, Item
from parser_backend.layers import get_layer
from parser_backend.layers.base import Conventions, Edit, Query
from parser_backend.layers.umr.value import Link, document_names
from parser_backend.problem import InputError
from parser_backend.scoring.adjudication import Dispute
from parser_backend.sentence import Sentence
from parser_backend.training.datasets.files import archived
from tests.support.treebanks import read, write
from tests.support.umr import FLOOD

UMR = get_layer("umr")
ROSE, LEFT = read(FLOOD, "umr")


def value_of(item):
    return item.annotations[0].value


def edited(item, *edits):
    text = item.annotations[0].text
    for edit in edits:
        text = UMR.edit(text, item.sentence, edit)
    return item.with_annotation(Annotation("umr", UMR.read(text, item.sentence).require(), text))


def typed(words, text):
    sentence = Sentence.from_forms(words.split())
    return Item(sentence, (Annotation("umr", UMR.read(text, sentence).require(), text),))


def across(*items):
    shares = [Share(value_of(item), item.sentence, n) for n, item in enumerate(items, 1)]
    return [(number, problem.message) for number, problem in UMR.document().check(shares)]


def test_a_file_gives_words_glosses_alignments_and_links():
    assert read_items(Source("file", FLOOD.encode()))[0].name == "umr"
    assert misc_cells(ROSE.sentence)[2] == "MSeg=rise-d|MGloss=rise-PST"
    assert (ROSE.sentence.id, ROSE.sentence.get("translation")) == ("flood.1", "El río creció.")
    assert value_of(LEFT).graph.instances["s2t"].words == (3,)
    assert value_of(LEFT).links[-1] == Link("coref", "s1r2", ":same-entity", "s2t")
    assert UMR.review(LEFT.annotations[0].text, LEFT.sentence).problems == ()
    assert UMR.read(UMR.write(value_of(LEFT), LEFT.sentence), LEFT.sentence).value == value_of(LEFT)
    assert write([ROSE, LEFT], "umr") == FLOOD
    assert write(read(FLOOD * 2, "umr"), "umr") == FLOOD * 2


def test_published_files_come_back_unchanged(data, request):
    sources = [each for each in archived(data / "umr" / "english.tar.xz", "*.umr") if each.content]
    for source in sources[:: 1 if request.config.getoption("--whole") else 10]:
        assert write(read(source.content, "umr"), "umr") == source.content.decode(), source.name


def test_an_edit_changes_only_its_own_sentence():
    linked = edited(
        LEFT,
        Edit("link", ("var_s2l",), ":after", "s1r"),
        Edit("add", ("var_s2l", "w0"), ":temporal", "then"),
    )
    written = write([ROSE, linked], "umr")
    assert written.startswith(FLOOD[: FLOOD.index("(s2l /")])
    assert "    :temporal ((s1r :after s2l))\n" in written
    assert ":temporal (s2t2 / then)" in written
    assert "\ns2t2: 1-1\n" in written


def test_drafts_are_numbered_on_export_and_their_links_follow():
    first, second = typed("Rain fell", "(f / fall-01~e.1)"), typed("It froze", "(f / freeze-01)")
    name = document_names(value_of(first), first.sentence)["f"]
    second = edited(second, Edit("link", ("var_f",), ":after", name))
    assert across(first, second) == []
    back = read(write([ROSE, first, second], "umr"), "umr")
    assert value_of(back[2]).links == (Link("temporal", "s2f", ":after", "s3f"),)
    assert misc_cells(back[0].sentence) == misc_cells(ROSE.sentence)
    output = Output()
    assert ":after" not in write([second], "umr", output)
    assert +output.left_out == {"links to sentences that are not in the file": 1}


def test_links_survive_a_split_and_a_join():
    first = typed(
        "Rain fell and froze", "(a / and~e.2 :op1 (f / fall-01~e.1) :op2 (f2 / freeze-01~e.3))"
    )
    first = edited(first, Edit("link", ("var_f2",), ":after", "var_f"))
    name = document_names(value_of(first), first.sentence)["f2"]
    later = edited(typed("We slid", "(s / slide-01)"), Edit("link", ("var_s",), ":after", name))
    changes = retokenising.split_sentence(first.sentence, 3)
    halves = [
        Item(c.new, (Annotation("umr", UMR.carry(value_of(first), c).value),)) for c in changes
    ]
    assert across(*halves, later) == []
    back = [value_of(item).links for item in read(write([*halves, later], "umr"), "umr")]
    assert [[str(link) for link in links] for links in back] == [
        [],
        ["(s1f :after s2f2)"],
        ["(s2f2 :after s3s)"],
    ]
    whole = retokenising.join_sentences(*(half.sentence for half in halves))
    joined = UMR.join(*((value_of(half), half.sentence) for half in halves), whole).value
    assert across(Item(whole, (Annotation("umr", joined),)), later) == []


def test_the_document_is_checked_for_unknown_variables_and_cycles_in_time():
    assert across(ROSE, LEFT) == []
    [(number, message)] = across(LEFT)
    assert (number, "`s1r2`, which no sentence" in message) == (1, True)
    after, before = (Edit("link", ("var_s2l",), key, "s1r") for key in (":after", ":before"))
    assert across(ROSE, edited(LEFT, after)) == []
    for other in (before, after._replace(key=":same-event")):
        [(number, message)] = across(ROSE, edited(LEFT, after, other))
        assert (number, "earlier than itself" in message) == (2, True)


def test_attributes_and_links_are_edited_and_follow_their_nodes():
    state = edited(LEFT, Edit("attribute", ("var_s2l",), ":aspect", "state"))
    assert edited(LEFT, Edit("set", ("const_s2l_aspect",), "concept", "state")) == state
    assert state.annotations[0].text.count(":aspect") == 1
    assert ":aspect state" in state.annotations[0].text
    with pytest.raises(InputError, match="performance"):
        edited(LEFT, Edit("attribute", ("var_s2l",), ":aspect", "quick"))
    for edit in (
        Edit("delete", ("var_s2t",)),
        Edit("unlink", ("outer_s1r2", "var_s2t"), value=":same-entity"),
    ):
        assert [link.kind for link in value_of(edited(LEFT, edit)).links] == ["modal", "modal"]
    assert value_of(edited(LEFT, Edit("merge", ("var_s2t", "var_s2p")))).links[-1].target == "s2p"


@pytest.mark.parametrize(
    ("old", "new", "severity", "fix"),
    [
        ("performance", "performence", "warning", "performance"),
        (":ARG1", ":location", "warning", ":place"),
        (":same-entity", ":same-entty", "warning", ":same-entity"),
        ("s2t)))", "t)))", "warning", None),
        ("(s1r2 :same-entity s2t)", "(s1r2 s2t)", "error", None),
    ],
)
def test_a_slip_is_located(old, new, severity, fix):
    text = LEFT.annotations[0].text.replace(old, new)
    [problem] = UMR.review(text, LEFT.sentence).problems
    assert (problem.severity, problem.fixes[:1]) == (severity, (fix,) if fix else ())
    assert new in text.split("\n")[problem.place.line - 1]


def test_umrs_roles_are_offered_and_not_amrs():
    query = Query("role", ("var_s2l", "var_s2t"))
    found = UMR.editor().suggest(LEFT.annotations[0].text, LEFT.sentence, query, Conventions())
    assert {":place", ":location"} & {each.label for each in found} == {":place"}


def test_a_dispute_over_a_link_is_one_difference_whatever_the_variables():
    linked = edited(LEFT, Edit("link", ("var_s2l",), ":after", "s1r"))
    other = value_of(linked).renamed({"s2l": "l"})
    dispute = Dispute(UMR.referee(), [value_of(LEFT), other], LEFT.sentence)
    assert len(dispute.differences) == 1
    assert dispute.result({0: [1]}).links == value_of(linked).links


def test_the_parser_drafts_umr_only_when_asked(parser):
    [item] = parser.parse("We left.", ["umr"])
    assert ":refer-person 1st" in UMR.write(item.annotation("umr").value, item.sentence)
    assert parser.parse("We left.")[0].annotation("umr") is None


def test_a_finished_amr_is_converted(parser):
    sentence = Sentence.from_forms(["She", "was", "not", "singing", "in", "town", "."])
    amr = "(s / sing-01 :polarity - :ARG0 (x / she) :location (c / city))"
    finished = {"amr": get_layer("amr").read(amr, sentence).require()}
    value = UMR.predict(
        parser.scores(sentence).guided(Guidance(finished=finished)), sentence, None
    ).value
    wanted = """(s / sing-01 :polarity - :ARG0 (x / person :refer-person 3rd :refer-number singular)
        :place (c / city) :aspect activity)"""
    assert value.graph.unaligned() == UMR.read(wanted, sentence).value.graph
    assert str(value.links[-1]) == "(author :full-negative s)"


def test_an_alignment_with_a_gap_is_scored():
    from parser_backend import Annotation, Item, Sentence, get_layer, score

    sentence = Sentence.from_forms(["She", "gave", "it", "up"])
    value = (
        get_layer("umr").read("(g / give-up-07~e.1,3 :ARG0 (p / person~e.0))", sentence).require()
    )
    items = [Item(sentence, (Annotation("umr", value),))]
    assert score(items, items)["umr"]["ancast_sentence"] == 1


def test_scores_are_those_of_ancast(tmp_path):
    from ancast import evaluate_doc

    from parser_backend import score

    rose = edited(ROSE, Edit("set", ("var_s1r2",), "concept", "lake"))
    left = edited(LEFT, Edit("link", ("var_s2l",), ":after", "s1r"), Edit("delete", ("var_s2p",)))
    (tmp_path / "gold.txt").write_text(FLOOD, encoding="utf-8")
    (tmp_path / "test.txt").write_text(write([rose, left], "umr"), encoding="utf-8")
    theirs = evaluate_doc(str(tmp_path / "test.txt"), str(tmp_path / "gold.txt"))
    ours = score([ROSE, LEFT], [rose, left])["umr"]
    assert 0 < ours["ancast"] < 1
    assert [
        ours[f"ancast{part}"] for part in ("_sentence", "_modal", "_temporal", "_coref", "")
    ] == pytest.approx(list(theirs.values()))
