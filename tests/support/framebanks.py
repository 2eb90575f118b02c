"""A small lexicon, random frames over awkward words, and short ways through the frame formats."""

from functools import cache
from pathlib import Path
from zipfile import ZipFile

import nltk
from hypothesis import strategies as st
from lxml import etree
from nltk.corpus.reader.framenet import FramenetCorpusReader

from parser_backend import retokenising
from parser_backend.formats import get_format
from parser_backend.formats.base import Output
from parser_backend.formats.detection import read_items
from parser_backend.formats.source import Source
from parser_backend.item import Annotation, Item
from parser_backend.layers.base import Conventions
from parser_backend.layers.frames import LAYER
from parser_backend.layers.frames.value import NULLS, Element, FrameInstance, Frames
from parser_backend.layers.offsets import Span, WordOffsets
from parser_backend.lexicons.base import Entry, Lexicon, LexiconRole, Sense, lemmas_of
from parser_backend.sentence import Sentence

FULL_TEXT = (Path(__file__).with_name("samples") / "market.xml").read_text("utf-8")


def frame(name, units, *roles, gloss="", **more):
    return Entry(name, gloss, lemmas_of(units), roles, tuple(units), **more)


FRAMES = [
    frame(
        "Trading",
        ["buy.v", "buy.n", "pick up.v", "swap [goods].n"],
        LexiconRole("Place", "where", "peripheral"),
        LexiconRole("Buyer", "who pays"),
        LexiconRole("Goods", "what is paid for"),
        gloss="Goods change hands.",
        senses=(Sense("buy.v", "pay for"),),
    ),
    frame(
        "Crediting",
        ["buy.v", "credit.v"],
        LexiconRole("Believer", ""),
        LexiconRole("Place", "", "peripheral"),
    ),
    frame(
        "Matching",
        ["match.v", "prime number.n"],
        LexiconRole("One", "", requires=("Other",), excludes=("Pair",)),
        LexiconRole("Other", "", requires=("One",)),
        LexiconRole("Pair", "", excludes=("Other",)),
    ),
    frame(
        "Sailing",
        ["sail.v"],
        *(LexiconRole(name, "") for name in ("Sailor", "From", "To")),
        core_sets=(("From", "To"),),
    ),
]
ROLESETS = [
    Entry(
        "buy-01",
        "purchase",
        ("buy",),
        (LexiconRole("ARG0", "buyer"), LexiconRole("ARG1", "thing bought")),
    ),
    Entry("pick-up-04", "get", ("pick-up",), (LexiconRole("ARG0", "getter"),)),
]
LEXICONS = {
    "framenet": Lexicon("framenet", "test", FRAMES),
    "propbank": Lexicon("propbank", "test", ROLESETS),
}
KNOWING = Conventions(lexicons=LEXICONS)

AWKWARD = [
    *("the", "the", "cat", "😀", "שלום", "<&>", "#", "_", "-", "("),
    *("..", "+", "=", "DNI", "//", ":", "a:", "x[1:2]", "the~1"),
]
ODD_NAMES = st.sampled_from(
    ["A", "b.01", "a b", " a  b", "=", "//a", "a:", ":", "~u0041", "␣\t", "(to).v"]
)
ODD_UNITS = ODD_NAMES | st.just("")


def sentence_of(text):
    return Sentence.from_forms(text.split())


def value_of(text, sentence):
    return LAYER.read(text, sentence).require()


def item_of(sentence, text, **details):
    sentence = sentence_of(sentence) if isinstance(sentence, str) else sentence
    return Item(sentence, (Annotation("frames", value_of(text, sentence), **details),))


def notation_of(item):
    return LAYER.write(item.annotation("frames").value, item.sentence)


def changed(item, change):
    carried = LAYER.carry(item.annotation("frames").value, change).value
    return Item(change.new, (Annotation("frames", carried),))


def read(content, format=None):
    content = content.encode() if isinstance(content, str) else content
    return list(read_items(Source("file", content), format)[1])


def write(items, format):
    """The text, and what was left out."""
    output = Output()
    return "".join(get_format(format).write(items, output)), dict(+output.left_out)


@cache
def full_text_schema(release):
    class InRelease(etree.Resolver):
        def resolve(self, url, _id, context):
            with ZipFile(release) as archive:
                content = archive.read(f"framenet_v17/schema/{url.rpartition('/')[2]}")
            return self.resolve_string(content, context, base_url=url)

    parser = etree.XMLParser()
    parser.resolvers.add(InRelease())
    return etree.XMLSchema(etree.parse("fullText.xsd", parser))


def assert_valid(text, data):
    schema = full_text_schema(data / "framenet/framenet_v17.zip")
    schema.assertValid(etree.fromstring(text.encode()))


def read_with_nltk(text, data, folder, monkeypatch):
    """The first sentence's instances, with the export in the place of a real document."""
    frames = [instance.frame for a in read(text)[0].annotations for instance in a.value.instances]
    indexes = ["frameIndex", "luIndex", "fulltextIndex", "frRelation", "semTypes"]
    names = [*indexes, *(f"frame/{frame}" for frame in frames)]
    with ZipFile(data / "framenet/framenet_v17.zip") as release:
        release.extractall(folder, [f"framenet_v17/{name}.xml" for name in names])
    root = folder / "framenet_v17"
    (root / "fulltext").mkdir()
    (root / "fulltext" / "ANC__110CYL067.xml").write_text(text, "utf-8")
    monkeypatch.setattr(nltk.data, "path", [str(folder)])
    reader = FramenetCorpusReader(str(root), [f"{name}.xml" for name in indexes])
    sentence = reader.doc(23791).sentence[0]
    return [
        (
            found.frame.name,
            [sentence.text[start:end] for start, end in found.Target],
            {role: sentence.text[start:end] for start, end, role in found.FE[0]} | found.FE[1],
        )
        for found in sentence.annotationSet[1:]
    ]


sentences = st.lists(st.sampled_from(AWKWARD), min_size=1, max_size=8).map(Sentence.from_forms)


@st.composite
def spans(draw, sentence):
    first, last = sorted(draw(st.integers(0, len(sentence.words) - 1)) for _ in range(2))
    span = Span(first, last, *(draw(st.sampled_from([0, 0, 0, 1, 2])) for _ in range(2)))
    return span if WordOffsets(sentence).fits(span) else Span(first, last)


@st.composite
def annotated(draw, frames=ODD_NAMES, roles=ODD_NAMES, units=ODD_UNITS):
    """A sentence and a value. No role occurs twice in an instance."""
    sentence = draw(sentences)
    pieces = st.lists(spans(sentence), min_size=1, max_size=2).map(tuple)
    filled = st.builds(Element, roles, pieces)
    null = st.builds(Element, roles, null=st.sampled_from(list(NULLS)))
    elements = st.lists(filled | null, max_size=3, unique_by=lambda e: e.role).map(tuple)
    instances = st.lists(st.builds(FrameInstance, pieces, frames, units, elements), max_size=3)
    return sentence, Frames(tuple(draw(instances)))


def changes(sentence):
    """Every way to split a token after its first character, to join two, or to split it all."""
    tokens = list(enumerate(sentence.tokens))
    return [
        *(retokenising.split_token(sentence, n, [f[0], f[1:]]) for n, (f, *_) in tokens if f[1:]),
        *(retokenising.join_tokens(sentence, n - 1, n) for n, _ in tokens[1:]),
        *(retokenising.correct_token(sentence, n, "the") for n, _ in tokens),
        *(half for n, _ in tokens[1:] for half in retokenising.split_sentence(sentence, n)),
    ]
