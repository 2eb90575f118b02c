"""Exporting a corpus, as a stream, with an account of what was included and left out."""

from collections import Counter
from collections.abc import Container, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from sqlalchemy import select
from sqlalchemy.orm import Session

from annotator.batching import BATCH_SIZE
from annotator.corpus.arrivals import DRAFT_MARK
from annotator.corpus.completing import COMPLETED, completed, is_unfinished
from annotator.counting import count_of
from annotator.store.label_sets import layers_of
from annotator.store.models import chosen_model
from annotator.store.notation import value_of
from annotator.store.sentences import sentences_of, unpack_fields, unpack_sentence
from annotator.store.tables import Author, Corpus, Document, Revision, State, StoredSentence
from annotator.store.versions import Stage, Versions, load_versions
from parser_backend.formats.base import Format, Output
from parser_backend.item import Annotation, Item
from parser_backend.layers import get_layer
from parser_backend.layers.base import Conventions
from parser_backend.pipeline import Parser
from parser_backend.problem import InputError, unknown_name
from parser_backend.sentence import Sentence

SOURCES = {
    "final": "Finished work only",
    "best": "Finished work, else the parser's, marked as such",
    "parser": "The parser's predictions",
    "all": "Every author's finished work, side by side",
}

_WHY_LEFT_OUT = {
    Stage.DONE: "with nothing from this source",
    Stage.DISPUTED: "whose finished annotations differ",
    Stage.DRAFT: "still in draft",
    Stage.SKIPPED: "skipped",
    Stage.PREDICTED: "with only the parser's prediction",
    Stage.EMPTY: "not annotated",
}


@dataclass
class Export:
    """`source` is one of SOURCES or the name of an author, who may be a model.

    With `drafts`, a draft stands in where there is no finished work, and is marked as one.
    `parsers`, by layer, complete what is partial. `only` holds the ids of the sentences wanted.
    `passed` counts the sentences read so far, wanted or not.
    """

    session: Session
    corpus: Corpus
    format: Format
    source: str = "final"
    drafts: bool = False
    document_id: int | None = None
    output: Output = field(default_factory=Output)
    parsers: Mapping[str, Parser] = field(default_factory=dict)
    only: Container[int] | None = None
    passed: int = 0
    completions: int = 0
    sentences: int = 0
    included: Counter[tuple[str, State]] = field(default_factory=Counter)
    left_out: Counter[Stage] = field(default_factory=Counter)

    def __post_init__(self) -> None:
        authors = authors_in(self.session, self.corpus)
        self._names = {author.id: author.name for author in authors}
        if self.source not in {*SOURCES, *self._names.values()}:
            raise unknown_name("source", self.source, [*SOURCES, *self._names.values()])

    def text(self) -> Iterator[str]:
        return self.format.write(self.items(), self.output)

    def account(self) -> tuple[list[str], list[str]]:
        """What was included and what was left out, once `text` has been read."""
        included = [count_of(self.sentences, "sentence")] + [
            count_of(number, f"{state} {get_layer(layer).title} annotation")
            for (layer, state), number in sorted(self.included.items())
        ]
        if self.completions:
            included.append(f"{self.completions:,} of them completed by the parser")
        left_out = [
            f"{count_of(number, 'sentence')} {_WHY_LEFT_OUT[stage]}"
            for stage, number in self.left_out.items()
        ]
        return included, left_out + [
            f"{what}: {n:,}" for what, n in self.output.left_out.items() if n
        ]

    def items(self) -> Iterator[Item]:
        query = sentences_of(self.corpus.id).execution_options(yield_per=BATCH_SIZE)
        if self.document_id is not None:
            query = query.where(Document.id == self.document_id)
        layers = list(filter(self.format.carries, layers_of(self.session, self.corpus)))
        for batch in self.session.scalars(query).partitions():
            self.passed += len(batch)
            rows = [row for row in batch if self.only is None or row.id in self.only]
            versions = load_versions(self.session, [row.id for row in rows], layers)
            for row in rows:
                histories = {layer: versions[row.id, layer] for layer in layers}
                chosen = [r for pair in histories.items() for r in self._choose(*pair)]
                if chosen or not layers or self.source == "best":
                    self.sentences += 1
                    yield self._item(row, chosen)
                else:
                    stages = {history.stage() for history in histories.values()}
                    furthest = next(stage for stage in Stage if stage in stages)
                    by_another = furthest is Stage.PREDICTED and self.source not in SOURCES
                    self.left_out[Stage.DONE if by_another else furthest] += 1

    def _choose(self, layer: str, versions: Versions) -> list[Revision]:
        draft = versions.newest(State.DRAFT) if self.drafts else None
        prediction = versions.prediction(chosen_model(self.corpus, layer))
        preferences = {
            "final": (versions.final(), draft),
            "best": (versions.final(), draft, prediction),
            "parser": (prediction,),
        }
        if self.source in preferences:
            return [revision for revision in preferences[self.source] if revision][:1]
        wanted = {State.PREDICTED} if self.source != "all" else set()
        wanted |= {State.DRAFT} if self.drafts else set()
        unfinished = {author: r for author, r in versions.latest().items() if r.state in wanted}
        return [
            revision
            for author, revision in (unfinished | versions.in_force()).items()
            if self.source in {"all", self._names[author]}
        ]

    def _item(self, row: StoredSentence, revisions: Sequence[Revision]) -> Item:
        sentence = self._sentence(row, revisions)
        self.included.update((revision.layer, revision.state) for revision in revisions)
        annotations = (
            Annotation(
                revision.layer,
                value_of(revision, sentence),
                revision.text,
                self._names[revision.author_id],
                predicted=revision.state is State.PREDICTED,
                metadata=revision.details or {},
            )
            for revision in revisions
        )
        item = Item(sentence, tuple(annotations))
        for number, revision in enumerate(revisions):
            if revision.layer in self.parsers:
                item = self._completed(item, number, revision)
        return item

    def _completed(self, item: Item, number: int, revision: Revision) -> Item:
        annotations, sentence = list(item.annotations), item.sentence
        if not is_unfinished(revision, annotations[number], sentence):
            return item
        parser, conventions = self.parsers[revision.layer], Conventions(options=self.corpus.options)
        try:
            whole, slots = completed(revision, annotations[number], sentence, parser, conventions)
        except InputError:
            self.output.left_out["completions that the parser could not make"] += 1
            return item
        if slots:
            self.completions += 1
            annotations[number] = whole
            sentence = sentence.with_field(COMPLETED.format(revision.layer), " ".join(slots))
        return replace(item, sentence=sentence, annotations=tuple(annotations))

    def _sentence(self, row: StoredSentence, revisions: Sequence[Revision]) -> Sentence:
        sentence = unpack_sentence(row)
        for came_with in (revision.came_with for revision in revisions):
            if came_with and came_with["origin"] == self.format.name:
                fields = unpack_fields(came_with["fields"])
                sentence = replace(sentence, metadata=fields, origin=self.format.name)
        # An id lets a file that was edited elsewhere find its sentences again.
        if self.output.add_ids or (self.format.layers and sentence.origin != self.format.name):
            sentence = replace(sentence, id=row.key)
        if drafts := sorted({r.layer for r in revisions if r.state is State.DRAFT}):
            sentence = sentence.with_field(DRAFT_MARK, " ".join(drafts))
        return sentence


def authors_in(session: Session, corpus: Corpus) -> Sequence[Author]:
    annotated = (
        select(Revision.author_id)
        .join(StoredSentence)
        .join(Document)
        .where(Document.corpus_id == corpus.id, Document.visible)
    )
    return session.scalars(
        select(Author).where(Author.id.in_(annotated)).order_by(Author.name)
    ).all()
