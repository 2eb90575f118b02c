"""A rewrite's pattern and commands, at work on stored sentences."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Self

from sqlalchemy.orm import Session

from annotator.home import Home
from annotator.lexicons import lexicons_of
from annotator.search.request import metadata_of
from annotator.store.label_sets import conventions_of
from annotator.store.rewrites import Rewrite
from annotator.store.sentences import unpack_tokenisation
from annotator.store.tables import Corpus, Revision, State, StoredSentence
from annotator.store.versions import Versions
from parser_backend.layers.base import Conventions
from parser_backend.patterns.limits import Deadline
from parser_backend.patterns.pattern import Pattern
from parser_backend.patterns.reading import read_pattern
from parser_backend.patterns.revising import Rewriter, Step
from parser_backend.problem import InputError

SENTENCE_SECONDS = 20
EDITED = "it was edited since the preview"

Histories = Mapping[tuple[int, str], Versions]


@dataclass(frozen=True)
class Rule:
    pattern: Pattern
    layer: str
    conventions: Conventions

    @classmethod
    def of(cls, session: Session, home: Home, corpus: Corpus, pattern: Pattern | None) -> Self:
        if pattern is None or pattern.changed_layer is None:
            raise InputError(
                "a rewrite is a pattern with commands, such as"
                " `pattern { e: V -[dobj]-> O } commands { e.label = obj }`"
            )
        layer = pattern.changed_layer
        return cls(pattern, layer, conventions_with_lexicons(session, home, corpus, layer))

    @classmethod
    def stored(cls, session: Session, home: Home, rewrite: Rewrite) -> Self:
        corpus = session.get_one(Corpus, rewrite.corpus_id)
        return cls.of(session, home, corpus, read_pattern(rewrite.rule, rewrite.layer))

    def steps(
        self, session: Session, bases: Mapping[str, int], numbers: Collection[int] | None = None
    ) -> Iterator[Step]:
        """`bases` are the revisions to match in. There are no steps if one of them is gone."""
        found = {layer: session.get(Revision, id_) for layer, id_ in bases.items()}
        texts = {layer: revision.value or "" for layer, revision in found.items() if revision}
        if (base := found[self.layer]) is None or len(texts) < len(bases):
            return iter(())
        sentence, deadline = unpack_tokenisation(base.tokenisation), Deadline(SENTENCE_SECONDS)
        metadata = {}
        if self.pattern.needs_metadata:
            row = session.get_one(StoredSentence, base.sentence_id)
            metadata = metadata_of(row.document.name, row.key, sentence.text, row.fields)
        rewriter = Rewriter(
            self.pattern,
            self.layer,
            sentence,
            texts,
            base.text,
            self.conventions,
            deadline,
            metadata,
        )
        return rewriter.steps(numbers)

    def newest_seen(self, histories: Histories, sentence_id: int) -> int:
        """The last that people have written on the pattern's layers."""
        revisions = (r for on in self.pattern.layers for r in histories[sentence_id, on].revisions)
        return max((r.id for r in revisions if r.state is not State.PREDICTED), default=0)


def conventions_with_lexicons(
    session: Session, home: Home, corpus: Corpus, layer: str
) -> Conventions:
    return replace(conventions_of(session, corpus, layer), lexicons=lexicons_of(session, home))


def draft_in_the_way(versions: Versions, author_id: int | None) -> str | None:
    """A new revision would bury its author's own draft, and anyone's change of the final one."""
    own = versions.latest().get(author_id or 0)
    if own is not None and own.state is State.DRAFT:
        return "you have a draft of it: finish that first"
    if change := versions.status().change:
        return f"{change.author.name} has changed it since it was done: finish that first"
    return None
