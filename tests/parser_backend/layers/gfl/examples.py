"""Sentences and annotations for the GFL tests, both fixed and generated."""

from hypothesis import strategies as st

from parser_backend.layers.gfl import LAYER
from parser_backend.layers.gfl.tree import Attachment
from parser_backend.layers.gfl.value import ROOT, Coordination, Fudge, GflAnalysis, GflArc, Lexical
from parser_backend.sentence import Sentence

AWKWARD_WORDS = [
    *["the", "the", "the~1", "a~1", "~", "~1", "~(", "(", ")", "(-:", ":)", ":", "(0_0)", "[", "}"],
    *["<", ">", "=", "::", "*", "**", "**x", "x*", "<3", ">.<", "a>b", "$a", "$b", "$250", "//"],
    *[
        "//x",
        "http://x.io/a?b=(c)",
        "---",
        "%",
        "ID",
        "% ID",
        "% TEXT",
        "New York",
        "New_York",
        "␣",
    ],
    *[
        "a\tb",
        "a\nb",
        "\xa0",
        "~u0041",
        "_LRB_",
        "it-1",
        "it-2",
        "it",
        "😀",
        "שלום",
        "e\u0301",
        "é",
        "\\",
    ],
]
words = st.sampled_from(AWKWARD_WORDS) | st.text(
    "ab~1()[]{}<>=*:/$%-_\\ ␣\n\u2028", min_size=1, max_size=4
)
LETTERS = Sentence.from_forms("abcdefg")


def sentence(text):
    return Sentence.from_forms(text.split(" "))


def meaning(text, of=LETTERS):
    """The analysis of a readable text, in which `;` stands for a line break."""
    reading = LAYER.read(text.replace(" ; ", "\n"), of)
    assert reading.value is not None, reading.problems
    return reading.value


def sentences(size):
    return st.lists(words, min_size=size, max_size=size).map(Sentence.from_forms)


@st.composite
def analyses(draw, size, most_arcs=5):
    """Any analysis of so many words. No tree fits many of them."""
    owners = draw(st.permutations(range(size)))
    owners = [owner if draw(st.integers(0, 7)) else owners[0] for owner in owners]
    nodes = [Lexical(tuple(n for n in range(size) if owners[n] == o)) for o in sorted(set(owners))]

    def some(least, most):
        return draw(st.lists(st.sampled_from(nodes), min_size=least, max_size=most, unique=True))

    for _ in range(draw(st.integers(0, 3)) if len(nodes) > 1 else 0):
        parts = some(2, 3)
        kind = draw(st.sampled_from(["open", "open", "open", "topped", "rooted", "and", "list"]))
        whole = {
            "open": Fudge(frozenset(parts)),
            "topped": Fudge(frozenset(parts), parts[0]),
            "rooted": Fudge(frozenset([ROOT, *parts[1:]]), ROOT),
            "and": Coordination(frozenset(parts[1:]), frozenset(parts[:1])),
            "list": Coordination(frozenset(parts)),
        }[kind]
        nodes += [whole] * (whole not in nodes)
    arcs = st.builds(GflArc, st.sampled_from([*nodes, ROOT]), st.sampled_from(nodes))
    links = [frozenset(some(2, 2)) for _ in range(draw(st.integers(0, 2)) * (len(nodes) > 1))]
    return GflAnalysis.of(
        nodes[draw(st.integers(0, 1)) :], draw(st.lists(arcs, max_size=most_arcs)), links
    )


def trees(size):
    """Heads and labels as a parser might give them, cycles and all."""
    heads = st.integers(0, size) | st.integers(1, size) | st.integers(-1, size + 1)
    attachments = st.builds(
        lambda head, label: Attachment(None if head < 0 else head, label),
        heads,
        st.sampled_from(["_", "_", "_", "MWE", "CONJ", "CONJ", "COORD"]),
    )
    return st.tuples(*[attachments] * size)
