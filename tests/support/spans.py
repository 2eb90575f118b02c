"""Short ways to write values of the span layers, and small files that hold them."""

from hypothesis import strategies as st

from parser_backend import Item, Sentence, get_layer
from parser_backend.formats.detection import read_items
from parser_backend.formats.source import Source
from parser_backend.layers.spans.value import Group, ordered

AWKWARD = [
    "a",
    "a",
    "_",
    "~",
    "x_y",
    "^__^",
    ":|",
    "\\",
    "=",
    "..",
    "+",
    "//",
    "#",
    "a b",
    "😀",
    "قط",
]

DEFINITENESS = """\
name = "Definiteness"
description = "Label each noun phrase."

[labels]
new = { description = "not met before", key = "n" }
known = "the reader can tell which"
"known.mentioned" = { description = "named earlier", key = "m" }
"""
MOOD = """\
name = "mood"
on = "sentences"

[labels]
glad = { description = "pleased with it", key = "g" }
angry = { key = "a" }
"""

LEXICAL = """\
# sent_id = quay-1
# text = We gave our plan up, highly recommended
# mwe = We gave_ our plan _up , highly~recommended
1|We|we|PRON|PRP|_|2|nsubj|_|_|_|PRON|we|_|_|_|_|_|O-PRON
2|gave|give|VERB|VBD|_|0|root|_|_|1:1|V.VPC.full|give up|v.social|_|_|_|_|B-V.VPC.full-v.social
3|our|our|PRON|PRP$|_|4|nmod:poss|_|_|_|PRON.POSS|our|p.Agent|p.Gestalt|_|_|_|o-PRON.POSS-ROLES
4|plan|plan|NOUN|NN|_|2|obj|_|_|_|N|plan|n.COGNITION|_|_|_|_|o-N-n.COGNITION
5|up|up|ADP|RP|_|2|compound:prt|_|SpaceAfter=No|1:2|_|_|_|_|_|_|_|I_
6|,|,|PUNCT|,|_|8|punct|_|_|_|PUNCT|,|_|_|_|_|_|O-PUNCT
7|highly|highly|ADV|RB|_|8|advmod|_|_|_|DISC|highly|_|_|2:1|_|highly recommend|B-DISC
8|recommended|recommend|VERB|VBN|_|2|parataxis|_|_|_|V|recommend|_|_|2:2|_|_|I~-V

""".replace("|", "\t").replace("ROLES", "p.Agent|p.Gestalt")
VIS = (
    "quay-1\tWe|PRON gave_ our|PRON.POSS-p.Agent:p.Gestalt plan|N-n.COGNITION"
    " _up|V.VPC.full-v.social ,|PUNCT highly|DISC~recommended|V\n"
)


def sentence_of(words):
    return Sentence.from_forms(words.split())


def value_of(layer, text, sentence):
    return get_layer(layer).read(text, sentence).require()


def groups(*pairs):
    """Each as its words' digits and its label: `groups("02 strong")`."""
    return ordered(Group(tuple(map(int, p.split(" ")[0])), p.split(" ")[1]) for p in pairs)


def entries_in(text, format=None):
    """The format's name, the items, and the problems that cost an item."""
    content = text.encode() if isinstance(text, str) else text
    found, entries = read_items(Source("file", content), format)
    entries = list(entries)
    items = [entry for entry in entries if isinstance(entry, Item)]
    return found.name, items, [entry for entry in entries if not isinstance(entry, Item)]


def said(items):
    return [(i.sentence.words, {a.layer: a.value for a in i.annotations}) for i in items]


@st.composite
def annotated(draw, labels):
    """A sentence of awkward words, and any groups of them."""
    forms = draw(st.lists(st.sampled_from(AWKWARD), min_size=2, max_size=8))
    words = st.sets(st.integers(0, len(forms) - 1), min_size=1).map(sorted).map(tuple)
    found = draw(st.lists(st.builds(Group, words, st.sampled_from(labels)), max_size=4))
    return Sentence.from_forms(forms), ordered(found)
