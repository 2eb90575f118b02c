from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from annotator.store.conventions import under_scheme
from parser_backend import retokenising, score
from parser_backend.documents import Share
from parser_backend.drawing.pictures import draw
from parser_backend.drawing.relations import draw_relations
from parser_backend.drawing.style import Marks
from parser_backend.formats.source import Source
from parser_backend.item import Annotation, Item
from parser_backend.layers import get_layer
from parser_backend.layers.base import Conventions, Edit
from parser_backend.layers.relations.value import Letters, Markable, Relation, Relations
from parser_backend.problem import InputError
from parser_backend.schemes import read_scheme, write_scheme
from parser_backend.scoring.adjudication import Dispute
from parser_backend.sentence import Sentence
from tests.support.relations import scheme

LAYER = get_layer("rel-events")
RULES = under_scheme(Conventions(), scheme())
HIRED = Sentence.from_forms(["Norvik", "hired", "Ana", "Lind", "and", "she", "sails"])
SPANS = "Norvik = Firm\nhired = Hiring\nAna Lind = Person"
WHOLE = (
    f"{SPANS}\nshe = Person\nhired -Agent-> Norvik\nhired -Theme-> Ana Lind\nshe <-Same-> Ana Lind"
)
ODD = Sentence.from_forms(["#tag", "=", "-a->", "..", "a b", "//", "_", "unlikely", "#tag"])


def value(text, sentence=HIRED):
    return LAYER.read(text, sentence).require()


def edited(text, *edits):
    for edit in edits:
        text = LAYER.edit(text, HIRED, Edit(*edit), RULES)
    return text


@st.composite
def values(draw):
    letters, words = Letters(ODD), st.sampled_from(["A", "#a", "_", "a=b", "x y", "//", "->"])
    ends = st.integers(0, len(letters.text))
    ranges = st.lists(st.tuples(ends, ends), min_size=1, max_size=3)
    attributes = st.sets(st.tuples(words, words | st.just("")), max_size=2).map(sorted).map(tuple)
    spans = {}
    for pieces in draw(st.lists(ranges.map(letters.pieces).filter(bool), min_size=1, max_size=4)):
        name = draw(st.sampled_from([letters.usual_name(pieces), "a", "b"]))
        said = words | st.just(""), attributes, st.booleans()
        spans[name] = Markable(pieces, name, *map(draw, said))
    names = st.sampled_from([*spans])
    relations = st.builds(Relation, names, words, names | st.just("far"), st.booleans(), attributes)
    return Relations.of(spans.values(), draw(st.lists(relations, max_size=4)))


@settings(max_examples=80)
@given(values())
def test_any_value_is_written_read_and_drawn(given):
    assert value(LAYER.write(given, ODD), ODD) == given
    graph = LAYER.graph(given, ODD)
    assert len({edge.head_slot for edge in graph.edges}) == len(given.relations)
    svg = draw(None, graph, ODD.words, "relations", "svg", width=240).decode()
    assert svg.count('class="edge') == len(given.relations)


def test_the_order_of_lines_and_of_a_symmetric_relations_ends_means_nothing():
    turned = WHOLE.replace("she <-Same-> Ana Lind", "Ana Lind <-Same-> she")
    assert LAYER.write(value("\n".join(reversed(turned.splitlines()))), HIRED) == WHOLE
    assert LAYER.review(WHOLE, HIRED, RULES).problems == ()


@pytest.mark.parametrize(
    ("line", "at", "message"),
    [
        ("hired -> Norvik", "->", "write an arrow as"),
        ("hired -Agent->", "-Agent->", "give the words after"),
        ("#other -Agent-> Norvik", "#other", "in the sentence of its source"),
        ("sails = Hirin", "Hirin", "did you mean `Hiring`"),
        ("hired -Agnt-> Norvik", "-Agnt->", "not among the relations: did you mean `Agent`"),
        ("hired -Agent-> Ana Lind", "-Agent->", "to `Firm`, and not to `Person`"),
        ("Norvik -Theme-> hired", "-Theme->", "from `Hiring` or `Report`, and not from `Firm`"),
        ("hired <-Theme-> #far", "<-Theme->", "has a direction"),
        ("hired -Theme-> Lind", "Lind", "`Lind` is not a labelled span"),
        ("she = Person Negated", "Negated", "and not for `Person`"),
        ("she = Person Certainty=some", "Certainty=some", "takes `high` or `low`"),
        ("sails = Report Negated=no", "Negated=no", "takes no value"),
        (".. she = Person", "..", "name the span that this continues"),
    ],
)
def test_a_fault_is_named_where_it_is(line, at, message):
    [problem] = LAYER.review(f"{SPANS}\n{line}", HIRED, RULES).problems
    row, column, length = problem.place
    assert (problem.severity, row, line[column - 1 :][:length]) == ("error", 4, at)
    assert message in problem.message


def test_edits_build_and_change_an_annotation_and_keep_its_comments():
    hired, norvik, ana = "span:w1", "span:w0", "span:w2+w3"
    text = edited(
        "Norvik = Firm  // sure",
        ("add", ("w1",), "", "Hiring"),
        ("add", ("w2",), "", "Person"),
        ("attach", ("span:w2", hired), "", "Agent"),
        ("move", ("span:w2", "w2", "w3"), "rename"),
        ("relabel", (hired, ana), "Agent", "Theme"),
        ("attach", (hired, norvik), "", "Agent"),
        ("reverse", (norvik, hired)),
        ("set", (hired,), "Negated", "yes"),
        ("set-edge", (hired, ana), "Theme note", "or Bo"),
        ("attach", ("elsewhere:bo", ana), "", "Same"),
    )
    assert text.splitlines() == [
        "Norvik = Firm  // sure",
        "hired = Hiring Negated",
        "Ana Lind = Person",
        "hired -Agent-> Norvik",
        "hired -Theme-> Ana Lind = note=or␣Bo",
        "Ana Lind <-Same-> #bo",
    ]
    assert edited(text, ("delete", (hired, ana))) == "Norvik = Firm  // sure"
    assert edited("she -Theme-> Ana", ("unlink", ("span:w5", "span:w2"))) == ""
    with pytest.raises(InputError, match="no such relation"):
        edited(text, ("remove-edge", (norvik, hired)))


def test_a_moved_span_keeps_the_name_that_other_sentences_use():
    [before], [after] = (
        value(text).spans
        for text in ("Ana = Person", edited("Ana = Person", ("move", ("span:w2", "w3"))))
    )
    assert (after.words, after.name) == ((3,), before.name)


@pytest.mark.parametrize("token", range(1, len(HIRED.words)))
def test_a_sentence_split_anywhere_loses_nothing(token):
    whole = value(WHOLE.replace("Ana Lind = Person", "Ana Lind = Person note=x"))
    changes = retokenising.split_sentence(HIRED, token)
    halves = [(LAYER.carry(whole, change).value, change.new) for change in changes]
    assert all(value(LAYER.write(*half), half[1]) == half[0] for half in halves)
    assert list(LAYER.document().check_under([Share(*half) for half in halves], RULES)) == []
    assert LAYER.join(*halves, HIRED).value == whole
    gold, split = (
        [Item(s, (Annotation(LAYER.name, v),)) for v, s in x] for x in ([(whole, HIRED)], halves)
    )
    assert score(gold, split)[LAYER.name]["all_relations"] == 1


def test_spans_keep_their_characters_when_tokens_change():
    def carried(change):
        moved = LAYER.carry(
            value("Norvik[3:] = Firm\nAna = Person\nAna -Same-> Norvik[3:]"), change
        )
        return [line.split(" #")[0] for line in LAYER.write(moved.value, change.new).splitlines()]

    assert carried(retokenising.split_token(HIRED, 0, ["Nor", "vik"]))[::2] == [
        "vik = Firm",
        "Ana -Same-> vik",
    ]
    assert carried(retokenising.join_tokens(HIRED, 2, 3))[1] == "AnaLind[:3] = Person"
    assert carried(retokenising.correct_token(HIRED, 0, "Bo"))[2] == "Ana -Same-> Bo"
    assert carried(retokenising.correct_token(HIRED, 1, "fired"))[2] == "Ana -Same-> Norvik[3:]"


def test_a_document_is_checked_for_what_no_sentence_can_know():
    texts = [
        "Ana = Person #ana\nNorvik = Firm #twice",
        "hired = Hiring\nhired -Agent-> #ana\nhired -Theme-> #gone\nhired -Theme-> #twice",
        "Norvik = Firm #twice\n.. she = Person #nobody",
    ]
    shares = [Share(value(text), HIRED, number) for number, text in enumerate(texts, 1)]
    assert sorted((n, p.message) for n, p in LAYER.document().check_under(shares, RULES)) == [
        (2, "`Agent` leads from `Hiring` to `Firm`, and not to `Person`"),
        (2, "`Theme` leads to `gone`, which is no longer a span of this document"),
        (2, "`Theme` leads to `twice`, a name that several sentences have: the nearest is taken"),
        (3, "`she` continues a span that is not there"),
    ]


def test_scores_go_by_words_and_not_by_names():
    def document(name, target):
        texts = [
            f"Ana = Person #{name}\nshe = Person #{name}2",
            f"{SPANS}\nhired -Theme-> #{target}",
        ]
        sentences = [HIRED, Sentence.from_forms([*HIRED.words, "too"])]
        pairs = zip(texts, sentences, strict=True)
        return [Item(s, (Annotation(LAYER.name, value(text, s)),)) for text, s in pairs]

    same, other = (score(document("a", "a"), document("b", to))[LAYER.name] for to in ("b", "b2"))
    assert (same["distant_relations"], other["distant_relations"], other["labelled"]) == (1, 0, 1)
    tallies = LAYER.compare(value(WHOLE), value(WHOLE.replace("-Agent", "-Theme")), HIRED)
    assert (tallies["relations"], tallies["unlabelled_relations"]) == ((2, 3, 3), (3, 3, 3))


def test_a_dispute_is_ruled_piece_by_piece_and_keeps_a_name_that_may_be_in_use():
    theirs = WHOLE.replace("Hiring", "Hiring Negated").replace("-Agent", "-Theme")
    case = Dispute(LAYER.referee(), [value(WHOLE), value(theirs.replace("Firm", "Firm #n"))], HIRED)
    assert [d.aspect for d in case.differences] == ["relation", "attribute"]
    expected = WHOLE.replace("Hiring", "Hiring Negated").replace("Firm", "Firm #n")
    assert LAYER.write(case.result({0: [0], 1: [1]}), HIRED) == expected


def test_no_two_labels_of_a_picture_overlap():
    graph = LAYER.graph(value(f"{WHOLE}\nhired -Theme-> #an_earlier_event"), HIRED)
    for width in (240, 800):
        scene = draw_relations(graph, HIRED.words, Marks(), False, width)
        labels = sorted((x.y, x.x, x.text) for line in scene.lines for x in line.labels)
        assert {text for *_, text in labels} == {"Agent", "Theme", "Same"}
        assert all(b[0] - a[0] >= 11 or b[1] - a[1] > 36 for a, b in pairwise(labels))
    assert "->]" in draw(None, graph, HIRED.words, "relations", "tex").decode()


def test_a_scheme_is_read_as_it_is_written():
    defined = scheme()
    assert (defined.layer, [each.kind for each in defined.relations[:2]]) == (
        "rel-events",
        ["argument", "argument"],
    )
    assert read_scheme(Source("again", write_scheme(defined).encode())) == defined


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[relations]\na = { from = "X" }', "s:3: `a` joins `X`, which is not among the labels"),
        ('[relations]\na = { form = "X" }', "s:3: `form` means nothing here"),
        ('[relations]\na = { kind = "both" }', "s:3: `a` can be `directed`"),
        ('relations = ["a"]\nattributes = ["note"]', "s:3: the scheme already has the attribute"),
        ('on = "spans"\nlabels = ["a"]\nrelations = ["b"]', "s:2: only a scheme on `relations`"),
        (f"relations = {[f'r{n}' for n in range(2001)]}", "s:2: a scheme holds at most 2,000"),
    ],
    ids=range(6),
)
def test_a_fault_of_a_scheme_has_its_line(text, message):
    with pytest.raises(InputError, match=message):
        read_scheme(Source("s", f'name = "s"\n{text}'.encode()))
