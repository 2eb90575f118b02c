"""A language model at work on a corpus: what it is shown, and the count of its tokens."""

from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from functools import cached_property, lru_cache

from sqlalchemy import update
from sqlalchemy.orm import Session

from annotator.corpus.splits import Splits, text_key
from annotator.home import Home
from annotator.models.keys import read_key
from annotator.store.conventions import conventions_of
from annotator.store.documents import positions_of_document
from annotator.store.engine import Store
from annotator.store.language_models import LanguageModelUse
from annotator.store.releases import Split
from annotator.store.sentences import sentences_of, unpack_sentence
from annotator.store.status import Stage, load_versions
from annotator.store.status_cache import has_stage
from annotator.store.tables import Corpus, Model, StoredSentence, Tokenisation
from parser_backend.item import Item
from parser_backend.layers import get_layer
from parser_backend.pipeline.external import USUAL_SECONDS
from parser_backend.pipeline.language_model.chat import Chat, Usage
from parser_backend.pipeline.language_model.prompt import (
    MOST_EXAMPLES,
    Example,
    Given,
    Prompt,
    SimilarTexts,
)
from parser_backend.pipeline.language_model.stage import LanguageModelStage
from parser_backend.pipeline.parser import Parser
from parser_backend.problem import InputError
from parser_backend.sentence import Sentence

MOST_CANDIDATES = 5000
"""Examples are chosen among the newest finished sentences."""

MOST_PRECEDING = 10

_MOST_TOKENS = 2**31
# A client is kept, since it remembers a server's stalls and the settings that it refused.
_chat = lru_cache(16)(Chat)


@contextmanager
def opened(home: Home) -> Iterator[Store]:
    """The store, for a model that runs outside any transaction."""
    with closing(Store(home)) as store:
        yield store


def language_model_stage(
    home: Home, corpus: Corpus, model: Model, layer: str, bundled: Parser
) -> LanguageModelStage:
    chat = _chat(
        model.location,
        model.remote_name or "",
        read_key(home, model),
        model.seconds or USUAL_SECONDS,
    )
    with opened(home) as store, store.reading() as session:
        current = session.get_one(Corpus, corpus.id)
        conventions = conventions_of(session, current, layer)
        prompt = Prompt(get_layer(layer), conventions, current.guidelines or "")
    material = _Material(home, corpus, model, layer, bundled)
    return LanguageModelStage(model.name, chat, prompt, material.given, material.count)


@dataclass
class _Material:
    """What a corpus gives a model besides the sentence. It never holds that one's own answer."""

    home: Home
    corpus: Corpus
    model: Model
    layer: str
    bundled: Parser

    def given(self, sentence: Sentence, answered: Sequence[Example]) -> Given:
        """Raises InputError if the model may no longer be asked."""
        draft = self._draft(sentence)
        with opened(self.home) as store, store.reading() as session:
            use = session.get(LanguageModelUse, (self.corpus.id, self.model.id))
            if use is None or self.layer not in use.layers:
                raise InputError(f"`{self.model.name}` may no longer be asked about this layer")
            preceding = (
                self._preceding(session, sentence, answered)
                if get_layer(self.layer).document()
                else ()
            )
            return Given(draft, self._examples(session, sentence), preceding)

    def _examples(self, session: Session, sentence: Sentence) -> list[Example]:
        keys, similar = self._candidates
        seen, ids = {text_key(sentence.text)}, list[int]()
        for id_ in similar.closest(sentence.text, len(keys)):
            if keys[id_] not in seen and len(ids) < MOST_EXAMPLES:
                seen.add(keys[id_])
                ids.append(id_)
        return list(self._finished(session, ids))

    def _preceding(
        self, session: Session, sentence: Sentence, answered: Sequence[Example]
    ) -> list[Example]:
        """The sentences before it in its document, with the model's own annotations.

        The last few are not stored yet, and are among those `answered`. A sentence that the
        corpus has twice gets none, since its place is not known.
        """
        rows = sentences_of(self.corpus.id)
        alike = rows.join(StoredSentence.tokenisation).where(Tokenisation.text == sentence.text)
        found = [row for row in session.scalars(alike) if unpack_sentence(row) == sentence]
        if len(found) != 1:
            return []
        row, place = found[0], found[0].position or 0
        start = max(positions_of_document(session, row).start, place - MOST_PRECEDING)
        near = (
            StoredSentence.document_id == row.document_id,
            StoredSentence.position.between(start, place - 1),
        )
        earlier = session.scalars(rows.where(*near)).all()
        versions, preceding = (
            load_versions(session, [each.id for each in earlier], [self.layer]),
            [],
        )
        for each in earlier:
            own, stored = (
                unpack_sentence(each),
                versions[each.id, self.layer].predictions().get(self.model.name),
            )
            fresh = (example for example in answered if example.sentence == own)
            preceding.append(next(fresh, Example(own, stored.text if stored else "")))
        return preceding

    def _draft(self, sentence: Sentence) -> str | None:
        options, language = self.corpus.options, self.corpus.language
        if self.layer not in self.bundled.stages(options=options, language=language):
            return None
        [item] = self.bundled.annotate([Item(sentence)], [self.layer], False, options, language)
        found = item.annotation(self.layer)
        return get_layer(self.layer).write(found.value, sentence) if found else None

    def count(self, used: Sequence[Usage]) -> None:
        def total(counts: Iterator[int | None]) -> int:
            return sum(min(max(count or 0, 0), _MOST_TOKENS) for count in counts)

        use = LanguageModelUse
        own = update(use).filter_by(corpus_id=self.corpus.id, model_id=self.model.id)
        added = own.values(
            requests=use.requests + len(used),
            prompt_tokens=use.prompt_tokens + total(u.prompt_tokens for u in used),
            completion_tokens=use.completion_tokens + total(u.completion_tokens for u in used),
        )
        if used:
            with opened(self.home) as store, store.writing() as session:
                session.execute(added)

    @cached_property
    def _candidates(self) -> tuple[dict[int, str], SimilarTexts]:
        """The finished sentences whose text is in neither dev nor test, with their texts' keys."""
        finished = (
            sentences_of(self.corpus.id)
            .join(Tokenisation, Tokenisation.id == StoredSentence.tokenisation_id)
            .with_only_columns(StoredSentence.id, Tokenisation.text)
            .where(has_stage(StoredSentence.stages, self.layer, Stage.DONE))
        )
        with opened(self.home) as store, store.reading() as session:
            rows = session.execute(finished).all()
            if not rows:
                return {}, SimilarTexts({})
            splits = Splits.of(session, self.corpus)
        train = [
            (id_, text)
            for id_, text in rows
            if splits.of_sentence[id_] is Split.TRAIN and splits.may_use(Split.TRAIN, text)
        ]
        texts = dict(train[-MOST_CANDIDATES:])
        return {id_: text_key(text) for id_, text in texts.items()}, SimilarTexts(texts)

    def _finished(self, session: Session, ids: Sequence[int]) -> Iterator[Example]:
        versions = load_versions(session, ids, [self.layer])
        for id_ in ids:
            row, final = session.get(StoredSentence, id_), versions[id_, self.layer].final()
            if row and final and final.value is not None:
                yield Example(unpack_sentence(row), final.value)
