"""Sound files and notations, and seeded ways to damage them."""

import re
from functools import cache

from parser_backend import Item, Sentence, get_layer
from parser_backend.files import write
from parser_backend.formats import get_format
from parser_backend.formats.detection import read_items
from parser_backend.formats.source import Source
from parser_backend.item import Annotation
from parser_backend.layers import LAYER_NAMES, SENTENCE_LAYERS
from parser_backend.layers.coref.value import Bridge, Mention, ordered
from tests.support.framebanks import FULL_TEXT
from tests.support.relations import collection, zip_of
from tests.support.sembanks import ORCHARD
from tests.support.spans import LEXICAL
from tests.support.structures import PENN, SDP_2015
from tests.support.treebanks import HARBOUR

TEXTS = [
    "Zoë didn't give up on the old boat, and she sold it to Ana Berg in Oslo.",
    "The crew wants to buy 3 ropes and fix the sail!",
]
RICHER = {
    "conllu": HARBOUR,
    "conllulex": LEXICAL,
    "framenet": FULL_TEXT,
    "penman": ORCHARD,
    "ptb": PENN,
    "sdp": SDP_2015,
}
"""What the parser never writes: ranges, traces, comments and the like."""

ODD_PIECES = [
    *"()[]{}<>\"'\\/|:;,=_~*#%&$@^+-. \t\n\r\x0b\x1c\x85\xa0\u2028\u200f\ufeff😀²٣İß",
    *["", "\n\n", "..", "::", "**", "//", "0", "1", "-1", "07", "99", "1.5", "2-1", "1-99", "0.0"],
    *["1e999", "NaN", "9" * 20, "9" * 5000, "null", "true", "[]", "{}", '""', "[[]]", "[null]"],
    *[r"\u0000", r"\ud800", "&#0;", "~e.99", "~u0000", "~ud800", "~0"],
]
_PIECE = re.compile(r"[^\W\d]+|\d+|.", re.DOTALL)
_JSON_VALUE = re.compile(r'"[^"]*"|\[[^][]*\]|\{[^{}]*\}|[^\s,:]+|.', re.DOTALL)
_LINE = re.compile(r".*\n?")


@cache
def parsed(parser, inventory="framenet"):
    items = parser.segment(Item(Sentence(text, id=f"s{n}")) for n, text in enumerate(TEXTS))
    found = parser.annotate(
        items, (*SENTENCE_LAYERS, "umr"), options={"frames.inventory": inventory}
    )
    return [item.with_annotation(_mentions(item.sentence)) for item in found]


def _mentions(sentence):
    last = len(sentence.words) - 1
    inner = Mention((last,), "e2", bridges=(Bridge("e1", "part"),))
    return Annotation("coref", ordered([Mention(tuple(range(last + 1)), "e1", "event"), inner]))


def sound_files(parser, format):
    inventory = get_format(format).options.get("frames.inventory", "framenet")
    return [write(parsed(parser, inventory), format), *filter(None, [RICHER.get(format)])]


def sound_notations(parser, layer):
    """Each with its sentence. An own scheme is written as entities are."""
    if layer.startswith("rel-"):
        items = read_items(Source("news.zip", zip_of(collection())))[1]
        return [
            (get_layer(layer).write(i.annotations[0].value, i.sentence), i.sentence) for i in items
        ]
    like = layer if layer in LAYER_NAMES else "entities"
    return [
        (get_layer(like).write(item.annotation(like).value, item.sentence), item.sentence)
        for item in parsed(parser)
    ]


def damaged(text, random):
    """With a few words, values or lines lost, doubled, swapped or replaced, or with no end."""
    for _ in range(random.choice([1, 1, 2, 4])):
        pieces = random.choice([_PIECE, _PIECE, _JSON_VALUE, _LINE]).findall(text) or [""]
        here, there = (random.randrange(len(pieces)) for _ in range(2))
        match random.randrange(9):
            case 0:
                del pieces[here]
            case 1:
                pieces.insert(here, pieces[there])
            case 2:
                pieces[here], pieces[there] = pieces[there], pieces[here]
            case 3:
                del pieces[here:]
            case 4:
                pieces.insert(here, random.choice(ODD_PIECES))
            case 5 | 6:
                numbers = [n for n, piece in enumerate(pieces) if piece.isdecimal()] or [here]
                pieces[random.choice(numbers)] = random.choice([*ODD_PIECES, *"0123456789" * 5])
            case _:
                pieces[here] = random.choice(ODD_PIECES)
        text = "".join(pieces)
    return text
