"""AMRs for tests: a small file, a few rolesets, and random graphs."""

import penman
from hypothesis import strategies as st

from parser_backend.layers.amr import notation
from parser_backend.layers.amr.value import Amr, Branch, Constant, Instance, Reference
from parser_backend.lexicons.base import Entry, Lexicon, LexiconRole

ORCHARD = """\
# An orchard, model-labelled

# ::id orchard.1 ::annotator sample ::preferred
# ::snt The girl wants to pick pears .
# ::save-date Mon Dec 21, 2026
(w / want-01
      :ARG0 (g / girl)
      :ARG1 (p / pick-01
            :ARG0 g
            :ARG1 (p2 / pear)))

# ::id orchard.2
# ::snt Zoë didn't see 3 wasps.
(s / see-01 :polarity -
  :ARG1 (w / wasp :quant 3)
  :ARG0 (p / person :wiki - :name (n / name :op1 "Zoë")))

# ::id orchard.3
# ::tok Rain fell today
(f / fall-01~e.1
\t:ARG1 (r / rain~e.0)
\t:time~e.2 (t / today~e.2))

# ::id orchard.4
# ::tok Ripe plums drop
# ::alignments 2-3|0 1-2|0.0 0-1|0.0.0 ::annotator Aligner
# ::node\t0\tdrop-01\t2-3
(d / drop-01
    :ARG1 (p / plum
        :mod (r / ripe)))

"""


def _roleset(name, gloss, *arguments):
    roles = tuple(LexiconRole(f"ARG{number}", meaning) for number, meaning in enumerate(arguments))
    return Entry(name, gloss, (name.rpartition("-")[0],), roles)


PROPBANK = Lexicon(
    "propbank",
    "sample",
    [
        _roleset("want-01", "wish for", "one who wishes", "what is wished for"),
        _roleset("sing-01", "make music", "voice", "tune", "listener"),
        _roleset("pick-01", "pluck", "plucker", "fruit"),
        _roleset("pick-02", "choose", "chooser", "choice"),
        _roleset("pick-up-03", "lift", "lifter", "load"),
    ],
)

CONCEPTS = ("want-01", "boy", "a", "i", "and", "be-located-at-91", "name")
ROLES = (":ARG0", ":ARG1", ":ARG2", ":ARG1-of", ":mod", ":domain", ":location", ":op1")
CONSTANTS = ("-", "3", '"Oslo"', '"a (b) ~e.1 \\" / :c # d"', "imperative", '"a"')


def amr(text):
    reading = notation.read(text)
    assert not reading.problems
    return reading.value


def flat(text):
    return " ".join(text.split())


def published_graphs(text):
    """The metadata, top and triples of each graph, as the `penman` library reads them."""
    return [(graph.metadata, graph.top, graph.triples) for graph in penman.loads(text)]


def graphs(most=6, words=0):
    """Connected graphs with re-entrancies, cycles and repeated triples."""
    return st.randoms(use_true_random=True).map(lambda chance: _graph(chance, most, words))


def _graph(chance, most, words):
    variables = "abciwx"[: chance.randint(1, most)]
    heads = {v: chance.choice(variables[:n]) for n, v in enumerate(variables) if n}

    def aligned():
        return tuple(sorted(chance.sample(range(words), chance.randint(0, 2)))) if words else ()

    def leaf():
        kind, texts = chance.choice([(Constant, CONSTANTS), (Reference, variables)])
        return kind(chance.choice(texts), aligned())

    def instance(variable):
        targets = [instance(below) for below, head in heads.items() if head == variable]
        targets += [leaf() for _ in range(chance.randint(0, 2))]
        chance.shuffle(targets)
        branches = tuple(Branch(chance.choice(ROLES), target, aligned()) for target in targets)
        return Instance(variable, chance.choice(CONCEPTS), branches, aligned())

    return Amr((instance(variables[0]),))


def tangle(chance, size):
    """A graph whose concepts and roles are all alike, which makes it hard to match."""
    nodes = (
        f"(v{n} / thing :ARG0 v{chance.randrange(size)} :ARG0 v{chance.randrange(size)}"
        for n in range(size)
    )
    return " :ARG0 ".join(nodes) + ")" * size
