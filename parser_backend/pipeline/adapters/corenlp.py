"""The CoreNLP server: text is posted to it, with the pipeline's properties in the address."""

import json
from collections.abc import Mapping, Sequence
from http import HTTPStatus
from urllib.parse import quote, urlencode

import msgspec

from parser_backend.layers.trees.notation import spell
from parser_backend.layers.ud.inventory import UPOS
from parser_backend.pipeline.adapters.analyses import Word, entities_notation, ud_notation
from parser_backend.pipeline.external import Backend, BackendError, decode, quoted
from parser_backend.pipeline.transport import post, split_url
from parser_backend.sentence import Json, Sentence

_ANNOTATORS = {"ud": "pos,lemma,depparse", "entities": "pos,lemma,ner", "trees": "pos,parse"}
_PROPERTIES = {
    "tokenize.whitespace": "true",
    "ssplit.eolonly": "true",
    "ner.applyFineGrained": "false",
    "outputFormat": "json",
}
_PENN_TAGS = {
    "ADJ": "JJ JJR JJS AFX",
    "ADP": "IN RP",
    "ADV": "RB RBR RBS WRB",
    "AUX": "MD",
    "CCONJ": "CC",
    "DET": "DT PDT",
    "INTJ": "UH",
    "NOUN": "NN NNS",
    "NUM": "CD LS",
    "PART": "POS TO",
    "PRON": "EX PRP PRP$ WP WP$ WDT",
    "PROPN": "NNP NNPS",
    "PUNCT": ". , : `` '' -LRB- -RRB- HYPH NFP",
    "SYM": "$ #",
    "VERB": "VB VBD VBG VBN VBP VBZ",
    "X": "ADD FW GW XX",
}
_UNIVERSAL = {tag: upos for upos, tags in _PENN_TAGS.items() for tag in tags.split()}
_BY_RELATION = {
    **{("VERB", relation): "AUX" for relation in ("aux", "aux:pass", "cop")},
    **{("DET", relation): "PRON" for relation in ("nsubj", "nsubj:pass", "obj", "obl", "nmod")},
    ("ADP", "mark"): "SCONJ",
    ("PRON", "det"): "DET",
}
"""Where a Penn tag covers two universal ones."""


class _Token(msgspec.Struct):
    lemma: str | None = None
    pos: str | None = None


class _Dependency(msgspec.Struct):
    dep: str
    governor: int
    dependent: int


class _Mention(msgspec.Struct, rename="camel"):
    token_begin: int
    token_end: int
    ner: str


class _Sentence(msgspec.Struct, rename="camel"):
    tokens: list[_Token]
    basic_dependencies: list[_Dependency] = []
    entitymentions: list[_Mention] = []
    parse: str | None = None


class _Document(msgspec.Struct):
    sentences: list[_Sentence]


class CorenlpServer(Backend):
    """With a `language`, such as `french`, it overrules the one that the server started with."""

    layers = tuple(_ANNOTATORS)

    def __init__(self, name: str, url: str, language: str | None, seconds: float) -> None:
        super().__init__(name, seconds)
        self._url, self._language = split_url(url), language

    def exchange(
        self, product: str, sentences: Sequence[Sentence], given: Sequence[Mapping[str, Json]]
    ) -> bytes:
        properties = _PROPERTIES | {"annotators": f"tokenize,ssplit,{_ANNOTATORS[product]}"}
        query = {"properties": json.dumps(properties, separators=(",", ":"))}
        query |= {"pipelineLanguage": self._language} if self._language else {}
        url = self._url._replace(
            query="&".join(filter(None, [self._url.query, urlencode(query, quote_via=quote)]))
        )
        words = (map(spell if product == "trees" else _unspaced, s.words) for s in sentences)
        text, headers = (
            "\n".join(map(" ".join, words)),
            {"Content-Type": "text/plain; charset=utf-8"},
        )
        reply = post(url, text.encode(errors="replace"), headers, self.seconds)
        if reply.status != HTTPStatus.OK:
            raise reply.refusal(quoted(reply.body.decode(errors="replace")))
        parsed = decode(reply.body, _Document).sentences
        if [len(each.tokens) for each in parsed] != [len(each.words) for each in sentences]:
            raise BackendError("did not keep to the words that it was given")
        notations = [_notation(product, *pair) for pair in zip(sentences, parsed, strict=True)]
        return msgspec.json.encode({"annotations": notations})


def _unspaced(word: str) -> str:
    return "_".join(word.split()) or "_"


def _notation(layer: str, sentence: Sentence, parsed: _Sentence) -> str | None:
    if layer == "trees":
        return parsed.parse
    if layer == "entities":
        spans = ((each.token_begin, each.token_end, each.ner) for each in parsed.entitymentions)
        return entities_notation(sentence, spans)
    arcs = {arc.dependent: (arc.governor, arc.dep) for arc in parsed.basic_dependencies}
    words = []
    for number, token in enumerate(parsed.tokens, 1):
        head, deprel = arcs.get(number, (None, None))
        upos: str | None
        if token.pos in UPOS:  # Its French, German and Spanish taggers.
            upos, xpos = token.pos, None
        else:
            upos, xpos = _UNIVERSAL.get(token.pos or ""), token.pos
            upos = _BY_RELATION.get((upos or "", deprel or ""), upos)
        words.append(Word(token.lemma, upos, xpos, None, head, deprel))
    return ud_notation(sentence, words)
