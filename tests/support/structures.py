"""Semantic dependency graphs and bracketed trees for tests."""

from hypothesis import strategies as st

from parser_backend.guidance import Guidance
from parser_backend.layers.semdep.value import Dependencies, SemdepArc, WordEntry
from parser_backend.layers.trees.notation import parse, unspell
from parser_backend.layers.trees.value import EMPTY_TAG, Bracket, Leaf, Tree
from parser_backend.sentence import Sentence
from tests.support.framebanks import AWKWARD

SDP_2015 = """\
#SDP 2015
#101
1 Gulls gull NNS - - n:x ARG1 ARG1 _
2 try try VBP + + v:e-i-h _ _ _
3 to to TO - - _ _ _ _
4 steal steal VB - + v:e-i-p ARG2 _ _
5 Zoë’s Zoë NNP - + named:x-c _ _ _
6 chips chip NNS - - n:x _ ARG2 poss
7 . _ . - - _ _ _ _

#102
1 Hush hush UH + - _

""".replace(" ", "\t").replace("#SDP\t", "#SDP ")
SDP_2014 = """\
#201
1 Ferries ferry NNS - - ACT-arg ACT-arg
2 come come VBP + + _ _
3 and and CC - - _ _
4 go go VBP + + _ _

#202
1 Ropes rope NNS - - ACT-arg
2 fray fray VBP + + _

#203
1 Ahoy ahoy UH + -

""".replace(" ", "\t")
PENN = """\
( (S
    (NP-SBJ-1 (DT The) (NN rope) )
    (VP (VBD was)
      (VP (VBN cut)
        (NP (-NONE- *-1) )
        (PRN (-LRB- -LRB-) (ADVP-TMP (RB again) ) (-RRB- -RRB-) )))
    (. .) ))
(TOP (S-IMP (NP-SBJ (-NONE- *PRO*)) (VP (VB Blame) (NP (NNP Zoë)))))
"""
FRENCH = """\
(SENT (NP (D Les) (MWN (N pommes) (P de) (N terre))) (VN (V cuisent)) (PONCT .))
(SENT (VN (CL Il) (V pleut)) (PONCT .))
"""

awkward_sentences = st.lists(
    st.sampled_from([*AWKWARD, "top", ")", ":-)", "New York", "*", "[", "sense=x"]),
    min_size=1,
    max_size=7,
).map(Sentence.from_forms)

_ODD = ["ARG1", "obl:in", "a b", "top", "sense=x", ":", "//", "~u0041"]


def bracketed(text):
    """A tree with its sentence."""
    found = parse(text)
    return found.tree, Sentence.from_forms(unspell(word.text) for word in found.words)


@st.composite
def graphs(draw, length, labels=tuple(_ODD), features=("", "", *_ODD)):
    words, feature = st.integers(0, length - 1), st.sampled_from(features)
    ends = draw(st.sets(st.tuples(words, words), max_size=length))
    arcs = {
        SemdepArc(*pair, draw(st.sampled_from(labels))) for pair in sorted(ends) if len({*pair}) > 1
    }
    tops, unattached = (draw(st.sets(words, max_size=2)) for _ in range(2))
    unattached -= tops.union(*(arc.ends for arc in arcs))
    entries = (
        WordEntry(draw(feature), draw(feature), draw(feature), word in tops, word in unattached)
        for word in range(length)
    )
    return Dependencies(tuple(entries), frozenset(arcs))


@st.composite
def trees(draw, length):
    """Finished or not, with empty elements anywhere."""
    leaves = [Leaf(draw(st.sampled_from(["", "NN", "-LRB-", ","]))) for _ in range(length)]
    for empty in draw(st.lists(st.sampled_from(["*", "*T*-1", "0"]), max_size=2)):
        leaves.insert(draw(st.integers(0, len(leaves))), Leaf(EMPTY_TAG, empty))
    edges, phrases = st.integers(0, len(leaves)), []
    labels = st.sampled_from(["S", "VP", "NP", "NP-SBJ-1", "ODD", "TOP"])
    for one, other, label in draw(st.lists(st.tuples(edges, edges, labels), max_size=8)):
        new = Bracket(min(one, other), max(one, other), label)
        if one != other and not any(map(new.crosses, phrases)):
            phrases.append(new)
    wrappers = draw(st.sampled_from([[], ["TOP"], [""]]))
    return Tree.of(leaves, [*(Bracket(0, len(leaves), label) for label in wrappers), *phrases])


def with_sentences(values):
    return awkward_sentences.flatmap(lambda s: st.tuples(values(len(s.words)), st.just(s)))


def decisions(layer, value, sentence):
    return layer.graph(value, sentence).decisions()


class Correction:
    """A prediction, mended after each gesture as the editor mends it."""

    def __init__(self, parser, layer, text):
        self.layer, self.sentence = layer, Sentence.from_forms(text.split())
        self.scores = parser.scores(self.sentence)
        self.value = layer.predict(self.scores, self.sentence, None).value
        self.settled, self.rejected = {}, set()

    @property
    def decisions(self):
        return decisions(self.layer, self.value, self.sentence)

    def accept(self, slots):
        self.settled |= {slot: self.decisions[slot] for slot in slots}
        self.mend()

    def make(self, edit):
        before = self.decisions
        text = self.layer.edit(self.layer.write(self.value, self.sentence), self.sentence, edit)
        self.value = self.layer.read(text, self.sentence).require()
        after = self.decisions
        decided, rejected = self.layer.editor().intent(edit, before, after)
        self.settled = {slot: after[slot] for slot in (*self.settled, *decided) if slot in after}
        self.rejected = self.rejected.union(rejected) - self.settled.items()
        self.mend()

    def mend(self):
        scores = self.scores.guided(Guidance(self.rejected))
        open_slots = self.decisions.keys() - self.settled.keys()
        self.value = self.layer.mend(scores, self.sentence, self.value, open_slots).value
