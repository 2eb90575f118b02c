import pytest

from parser_backend.layers.amr import lexical_cues, notation
from parser_backend.layers.amr.aligner import Aligner, align
from parser_backend.layers.amr.concept_graph import ConceptGraph
from parser_backend.layers.amr.value import Amr
from parser_backend.model.semantic.words import ContentSpan, visible_words
from parser_backend.sentence import Sentence


def evoked(text, written, associations=None):
    """The labels that each span evokes, by the rules alone unless a table is given."""
    graph, words = ConceptGraph.read(written), visible_words(Sentence.from_forms(text.split()))
    return [
        (
            " ".join(words[place].form for place in span.places),
            {graph.nodes[n].label for n in nodes},
        )
        for span, nodes in Aligner(graph, words, associations or {}).align()
    ]


def realigned(text, written):
    value = align(notation.read(written).require(), Sentence.from_forms(text.split()))
    return notation.write(value, one_line=True)


@pytest.mark.parametrize(
    ("text", "written", "phrase", "labels"),
    [
        ("We gave up", "(g / give-up-07 :ARG0 (w / we))", "gave up", {"give-up-07"}),
        (
            "the city of Cape Town",
            '(c / city :wiki - :name (n / name :op1 "Cape" :op2 "Town"))',
            "Cape Town",
            {"city", "name", '"Cape"', '"Town"'},
        ),
        (
            "Swiss cheese",
            '(c / cheese :source (k / country :name (n / name :op1 "Switzerland")))',
            "Swiss",
            {"country", "name", '"Switzerland"'},
        ),
        (
            "rain on May 3rd , 1999",
            "(r / rain-01 :time (d / date-entity :year 1999 :month 5 :day 3))",
            "May 3rd , 1999",
            {"date-entity", "1999", "5", "3"},
        ),
        ("two hundred goats", "(g / goat :quant 200)", "two hundred", {"200"}),
        (
            "six miles",
            "(d / distance-quantity :quant 6 :unit (m / mile))",
            "miles",
            {"mile", "distance-quantity"},
        ),
        (
            "an unfair rule",
            "(r / rule :ARG1-of (f / fair-01 :polarity -))",
            "unfair",
            {"fair-01", "-"},
        ),
        ("I can't", "(p / possible-01 :polarity - :ARG1 (i / i))", "can't", {"possible-01", "-"}),
        (
            "a taller tree",
            "(t / tree :ARG1-of (h / have-degree-91 :ARG2 (t2 / tall) :ARG3 (m / more)))",
            "taller",
            {"tall", "more", "have-degree-91"},
        ),
        (
            "Sit !",
            "(s / sit-01 :mode imperative :ARG1 (y / you))",
            "Sit",
            {"sit-01", "imperative", "you"},
        ),
        ("the accusation", "(a / accuse-01)", "accusation", {"accuse-01"}),
    ],
)
def test_a_phrase_evokes_its_fragment(text, written, phrase, labels):
    assert (phrase, labels) in evoked(text, written, {"gave": {"give": 0.9}})


def test_the_table_aligns_what_spelling_cannot():
    written = "(s / sad-02 :ARG0 (d / die-01))"
    assert evoked("a sad death", written) == [("sad", {"sad-02", "die-01"})]
    assert ("death", {"die-01"}) in evoked("a sad death", written, {"death": {"die": 0.7}})


def test_a_repeated_word_goes_to_the_node_whose_neighbours_are_near():
    written = "(c / chase-01 :ARG1 (d / dog :mod (s / small)) :ARG0 (d2 / dog :mod (b / big)))"
    found = realigned("a big dog chased the very small dog", written)
    assert "(d / dog~e.7" in found
    assert "(d2 / dog~e.2" in found


def test_a_negative_prefix_leaves_not_to_the_other_negation():
    written = "(l / like-01 :ARG1 (k / kind-01 :polarity -) :polarity -)"
    assert realigned("do not like unkindness", written) == (
        "(l / like-01~e.2 :ARG1 (k / kind-01~e.3 :polarity -~e.3) :polarity -~e.1)"
    )


def test_alignments_that_are_there_stay_and_their_words_are_taken():
    written = "(a / and :op1~e.1 (c / cat~e.2) :op2 (c2 / cat))"
    assert realigned("cats and cats", written) == (
        "(a / and~e.1 :op1~e.1 (c / cat~e.2) :op2 (c2 / cat~e.0))"
    )


@pytest.mark.parametrize("text", ["", "🙂", "<b> </b>"])
def test_nothing_is_aligned_where_no_word_fits(text):
    assert realigned(text, "(r / rain-01)") == "(r / rain-01)"
    assert align(Amr(), Sentence.from_forms(text.split())) == Amr()


@pytest.mark.parametrize(
    ("text", "number"),
    [
        ("twenty - one", "21"),
        ("twenty-one", "21"),
        ("three hundred and five", "305"),
        ("two million six thousand", "2006000"),
        ("1,200", "1200"),
        ("$20", "20"),
        ("0.50", "0.50"),
        ("22nd", "22"),
        ("five six", None),
        ("ten twenty", None),
        ("1,2", None),
    ],
)
def test_numbers_are_read(text, number):
    keys = text.split()
    assert dict(lexical_cues.numbers(keys)).get(ContentSpan(0, len(keys))) == number
