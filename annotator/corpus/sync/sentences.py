"""A stored file's sentences as a sync sees them: what is finished, and whether that has changed."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from sqlalchemy import select
from sqlalchemy.orm import Session

from annotator.chunks import batched
from annotator.corpus.imports.writer import load_sentences
from annotator.corpus.sync.files import short_digest
from annotator.store.authors import ANNOTATORS
from annotator.store.notation import value_of
from annotator.store.sentences import digest_of, unpack_sentence
from annotator.store.status import Versions
from annotator.store.tables import Author, Comment, Revision, State, StoredSentence
from parser_backend.item import Annotation, Item
from parser_backend.sentence import Sentence


@dataclass
class CorpusSentence:
    """A stored sentence. `finals` are those on the layers that its file can hold."""

    row: StoredSentence
    versions: Mapping[str, Versions]
    finals: Mapping[str, Revision]
    authors: Mapping[int, Author]
    is_commented: bool

    @cached_property
    def sentence(self) -> Sentence:
        return unpack_sentence(self.row)

    @cached_property
    def stamp(self) -> str:
        """A digest of all that would be written to the file."""
        row, finals = self.row, sorted((layer, r.value) for layer, r in self.finals.items())
        return short_digest(
            row.tokenisation.text, row.tokenisation.tokens, row.key, row.fields, finals
        )

    @property
    def has_other_tokens(self) -> bool:
        """Whether they were changed here since a file brought them."""
        row = self.row
        return row.position is None or row.imported_digest not in (None, digest_of(self.sentence))

    @property
    def is_edited(self) -> bool:
        return self.has_other_tokens or any(map(self._is_by_person, self.finals.values()))

    @property
    def has_work_beside_file(self) -> bool:
        """Whether people have done anything on it that its file cannot show."""
        return self.is_commented or any(
            self._is_by_person(r) and (r.state is not State.DONE or layer not in self.finals)
            for layer, versions in self.versions.items()
            for r in versions.latest().values()
        )

    def has_ruling(self, layer: str) -> bool:
        return layer in self.versions and self.versions[layer].ruling() is not None

    def has_had(self, annotation: Annotation) -> bool:
        history = self.versions.get(annotation.layer, Versions()).revisions
        return any(self.is_same(revision, annotation) for revision in history)

    def is_same(self, revision: Revision, annotation: Annotation) -> bool:
        if annotation.text is not None:
            return revision.text.split() == annotation.text.split()
        is_current = revision.tokenisation_id == self.row.tokenisation_id
        return is_current and value_of(revision, self.sentence) == annotation.value

    def item(self, in_file: Item | None, needs_id: bool) -> Item:
        """Its finished work. The file keeps its predictions, and what it says of an annotation."""
        sentence = self.sentence
        if needs_id:
            sentence = replace(sentence, id=self.row.key)
        annotations = []
        has_words = in_file is not None and in_file.sentence.words in ((), sentence.words)
        for layer, final in self.finals.items():
            said = in_file.annotation(layer) if in_file else None
            value, author = value_of(final, sentence), self.authors[final.author_id].name
            if said and has_words and not said.predicted and said.value == value:
                annotations.append(said)
            else:
                details = final.details or (said.metadata if said else {})
                annotations.append(Annotation(layer, value, final.text, author, metadata=details))
        if in_file and has_words:
            annotations += (
                a for a in in_file.annotations if a.predicted and a.layer not in self.finals
            )
        return Item(sentence, tuple(annotations))

    def _is_by_person(self, revision: Revision) -> bool:
        return self.authors[revision.author_id].kind in ANNOTATORS


def sentence_ids(session: Session, document_id: int) -> list[int]:
    """A stored file's sentences in order. One that was joined to another comes just after it."""
    row = StoredSentence
    rows = session.execute(
        select(row.id, row.position, row.joined_to_id).filter_by(document_id=document_id)
    ).all()
    places = {id_: position for id_, position, _ in rows if position is not None}
    shown = ((places.get(into or id_), bool(into), id_) for id_, _, into in rows)
    return [id_ for *_, id_ in sorted(each for each in shown if each[0] is not None)]


def read_sentences(
    session: Session, ids: Iterable[int], holds: Callable[[str], bool]
) -> Iterator[CorpusSentence]:
    """`holds` says whether the file can hold a layer."""
    authors = {author.id: author for author in session.scalars(select(Author))}
    for batch in batched(ids):
        loaded = load_sentences(session, batch)
        remarks = select(Comment.sentence_id).where(Comment.sentence_id.in_(batch))
        commented = set(session.scalars(remarks))
        for id_ in batch:
            row, versions = loaded[id_]
            found = ((layer, v.final()) for layer, v in sorted(versions.items()) if holds(layer))
            finals = {layer: final for layer, final in found if final}
            yield CorpusSentence(row, versions, finals, authors, id_ in commented)
