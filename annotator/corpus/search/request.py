"""What is searched for, and in which sentences."""

import json
from collections.abc import Iterable
from typing import Annotated, Any

from msgspec import Meta, Struct, field
from sqlalchemy import Select, exists, select
from sqlalchemy.orm import Session

from annotator.corpus.documents import Part, find_part, require_document_in
from annotator.corpus.filters import MARKS, Filter, matching
from annotator.corpus.listing import documents_of
from annotator.store.documents import StoredDocument
from annotator.store.sentences import unpack_fields
from annotator.store.status import TITLES
from annotator.store.tables import Author, CachedStatus, Corpus, Document, Revision, StoredSentence
from parser_backend.layers import check_layer_name
from parser_backend.problem import InputError, unknown_name
from parser_backend.query.parser import USUAL_LAYER, read_query
from parser_backend.query.pattern import Pattern
from parser_backend.query.phrases import Wording
from parser_backend.query.syntax import Test
from parser_backend.sentence import Json

CURRENT, FINAL = "current", "final"
SOURCES = {
    CURRENT: "The furthest work",
    FINAL: "Finished work only",
    "best": "Finished, else the parser's",
    "parser": "The parser's predictions",
}


_SOURCE = "Whose annotations: `current`, `final`, `best`, `parser`, or an author's name."


def _about(description: str, choices: Iterable[str] = ()) -> Meta:
    return Meta(
        description=description, extra_json_schema={"enum": ["", *choices]} if choices else None
    )


class Search(Struct, forbid_unknown_fields=True):
    """What the page, the API and the command all ask for.

    `stage`, `author` and `doubt` apply to the layer, if there is one.
    """

    q: Annotated[str, _about("Words, a regular expression, or a graph pattern.")]
    layer: Annotated[str, _about("By default `ud`, or `amr` for PENMAN.")] = ""
    source: Annotated[str, _about(_SOURCE)] = CURRENT
    document: Annotated[
        str, _about("Only in the file of this name, or the document with this id.")
    ] = ""
    document_id: Annotated[int, _about("Only in this file.")] | None = None
    within: Annotated[int, _about("Only in this sentence's document.")] | None = None
    stage: Annotated[str, _about("Only sentences in this state.", list(map(str, TITLES)))] = ""
    mark: Annotated[str, _about("Only those with a flag, comments, or a failure.", MARKS)] = ""
    author: Annotated[str, _about("Only those that this author has annotated.")] = ""
    doubt: Annotated[float, _about("Only those doubted at least this much, from 0 to 1.")] = 0.0
    meta: Annotated[list[str], _about("`key=value`, or a key. Repeatable.")] = field(
        default_factory=list
    )

    def read(self, corpus: Corpus) -> Pattern | Wording:
        """Parse the query and check the filters. Raises PatternError or InputError."""
        if self.layer:
            check_layer_name(self.layer)
        if self.stage and self.stage not in TITLES:
            raise unknown_name("state", self.stage, TITLES)
        if self.mark and self.mark not in MARKS:
            raise unknown_name("mark", self.mark, MARKS)
        if not 0 <= self.doubt <= 1:
            raise InputError(f"the doubt must be from 0 to 1, not {self.doubt:g}")
        return read_query(self.q, self.layer, usual_layer(corpus))

    def parts(self, session: Session, corpus: Corpus) -> list[Part]:
        """The files and documents that it names. A sentence must be in all of them."""
        parts = [find_part(session, corpus, self.document)] if self.document else []
        if self.document_id is not None:
            files = (file for file in documents_of(session, corpus) if file.id == self.document_id)
            if not (file := next(files, None)):
                raise InputError(f"the corpus has no file {self.document_id}")
            parts.append(Part(file))
        if self.within is not None:
            document = require_document_in(session, corpus, self.within)
            parts.append(Part(session.get_one(Document, document.file_id), document))
        return parts

    def sentences(self, corpus: Corpus, layer: str) -> Select[StoredSentence]:
        """Select the sentences that pass all filters but those on parts and metadata."""
        chosen = Filter(layer=layer, stage=self.stage, mark=self.mark)
        query, layers = matching(corpus, chosen).order_by(None), chosen.layers(corpus)
        if self.author:
            authors = select(Author.id).where(Author.name == self.author)
            own = Revision.sentence_id == StoredSentence.id, Revision.layer.in_(layers)
            query = query.where(exists().where(*own, Revision.author_id.in_(authors)))
        if self.doubt:
            own = CachedStatus.sentence_id == StoredSentence.id, CachedStatus.layer.in_(layers)
            query = query.where(exists().where(*own, CachedStatus.doubt >= self.doubt))
        return query

    def metadata_tests(self) -> Iterable[Test]:
        for key, equals, value in (each.partition("=") for each in self.meta):
            yield Test(key.strip(), frozenset([value.strip()] if equals else []))


def usual_layer(corpus: Corpus) -> str:
    return USUAL_LAYER if USUAL_LAYER in corpus.layers or not corpus.layers else corpus.layers[0]


def metadata_of(document: StoredDocument, key: str, text: str, fields: Any) -> dict[str, str]:
    """A sentence's metadata as text, over that of its document, with the names of both."""
    own = {each.key: _as_text(each.value) for each in reversed(unpack_fields(fields))}
    names = {"doc_id": document.name} | dict.fromkeys(("file", "document"), document.file_name)
    return document.metadata | names | own | {"sent_id": key, "text": text}


def _as_text(value: Json) -> str:
    """A value of metadata, as a filter or a pattern names it."""
    if value is None:
        return ""
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
