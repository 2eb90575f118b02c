"""What is searched for, and in which sentences."""

import json
from collections.abc import Iterable
from dataclasses import dataclass

from sqlalchemy import Select, exists, select

from annotator.corpus.filtering import MARKS, Filter, matching
from annotator.store.tables import Author, Corpus, Revision, Standing, StoredSentence
from annotator.store.versions import TITLES
from parser_backend.layers import check_layer_name
from parser_backend.patterns.pattern import Pattern
from parser_backend.patterns.phrases import Wording
from parser_backend.patterns.reading import USUAL_LAYER, read_query
from parser_backend.patterns.syntax import Test
from parser_backend.problem import InputError, unknown_name
from parser_backend.sentence import Json

CURRENT, FINAL = "current", "final"
SOURCES = {
    CURRENT: "The furthest work",
    FINAL: "Finished work only",
    "best": "Finished, else the parser's",
    "parser": "The parser's predictions",
}


@dataclass(frozen=True)
class Search:
    """`query` is words, a regular expression or a graph pattern.

    `source` says whose annotations a pattern is matched in: one of SOURCES, or an author's name.
    The rest choose sentences. `stage`, `author` and `doubt`, which is a least value from 0 to 1,
    apply to the layer, if there is one. Each of `metadata` is `key=value`, or only a key.
    The sentences in `hidden` are those that the person who searches may not see.
    """

    query: str
    layer: str = ""
    source: str = CURRENT
    stage: str = ""
    mark: str = ""
    document: int | None = None
    author: str = ""
    doubt: float = 0.0
    metadata: tuple[str, ...] = ()
    hidden: frozenset[int] = frozenset()

    def read(self, corpus: Corpus) -> Pattern | Wording:
        """Raises PatternError for a fault in the query, and InputError for one in the rest."""
        if self.layer:
            check_layer_name(self.layer)
        if self.stage and self.stage not in TITLES:
            raise unknown_name("state", self.stage, TITLES)
        if self.mark and self.mark not in MARKS:
            raise unknown_name("mark", self.mark, MARKS)
        if not 0 <= self.doubt <= 1:
            raise InputError(f"the doubt must be from 0 to 1, not {self.doubt:g}")
        return read_query(self.query, self.layer, usual_layer(corpus))

    def sentences(self, corpus: Corpus, layer: str) -> Select[StoredSentence]:
        """Those that pass all but the filter on metadata, in no order."""
        chosen = Filter(layer=layer, stage=self.stage, mark=self.mark, document=self.document)
        query, layers = matching(corpus, chosen).order_by(None), chosen.layers(corpus)
        if self.hidden:
            query = query.where(StoredSentence.id.not_in(self.hidden))
        if self.author:
            authors = select(Author.id).where(Author.name == self.author)
            own = Revision.sentence_id == StoredSentence.id, Revision.layer.in_(layers)
            query = query.where(exists().where(*own, Revision.author_id.in_(authors)))
        if self.doubt:
            own = Standing.sentence_id == StoredSentence.id, Standing.layer.in_(layers)
            query = query.where(exists().where(*own, Standing.doubt >= self.doubt))
        return query

    def metadata_tests(self) -> Iterable[Test]:
        for key, equals, value in (each.partition("=") for each in self.metadata):
            yield Test(key.strip(), frozenset([value.strip()] if equals else []))


def usual_layer(corpus: Corpus) -> str:
    return USUAL_LAYER if USUAL_LAYER in corpus.layers or not corpus.layers else corpus.layers[0]


def as_text(value: Json) -> str:
    """A value of metadata, as a filter or a pattern names it."""
    if value is None:
        return ""
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
