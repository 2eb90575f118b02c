"""Asking a language model about one sentence, while a person waits."""

from dataclasses import replace

from sqlalchemy.orm import Session

from annotator.models.corpus_models import CorpusModels
from annotator.models.language_models import language_model_stage
from annotator.store.authors import ensure_author
from annotator.store.engine import Store
from annotator.store.notation import Notation
from annotator.store.revisions import RevisionEntry, write_annotations
from annotator.store.sentences import unpack_sentence
from annotator.store.status import versions_on
from annotator.store.tables import AuthorKind, Corpus, ModelKind, Revision, State, StoredSentence
from parser_backend.pipeline.parser import Parser
from parser_backend.problem import InputError


def askable_models(session: Session, corpus: Corpus, parser: Parser) -> dict[str, list[str]]:
    """By layer, the language models that an administrator has allowed there."""
    models = CorpusModels.of(session, corpus, parser)
    names = [name for name, m in models.added.items() if m.kind is ModelKind.LANGUAGE_MODEL]
    found = {n: [name for name in names if n in models.layers(name)] for n in corpus.layers}
    return {layer: own for layer, own in found.items() if own}


def ask_language_model(
    store: Store, parser: Parser, sentence_id: int, layer: str, name: str
) -> int:
    """Store the model's prediction, and return its id. One that it has made before is reused."""
    with store.reading() as session:
        row = session.get_one(StoredSentence, sentence_id)
        corpus, sentence = row.document.corpus, unpack_sentence(row)
        if name not in askable_models(session, corpus, parser).get(layer, ()):
            raise InputError(f"no administrator has allowed `{name}` on this layer of the corpus")
        if earlier := _current(session, row, layer, name):
            return earlier.id
        model = CorpusModels.of(session, corpus, parser).added[name]
    stage = language_model_stage(store.home, corpus, model, layer, parser)
    annotation, conventions = stage.predict(sentence), stage.prompt.conventions
    value = stage.prompt.layer.predictor().narrow(annotation.value, conventions)
    notation = Notation.of(replace(annotation, value=value), sentence, conventions)
    with store.writing() as session:
        now = session.get(StoredSentence, sentence_id, with_for_update=True)
        if now is None or now.joined_to_id or now.tokenisation_id != row.tokenisation_id:
            raise InputError("the sentence's tokens were changed meanwhile: ask again")
        if meanwhile := _current(session, now, layer, name):
            return meanwhile.id
        author = ensure_author(session, name, AuthorKind.MODEL)
        entry = RevisionEntry(row.id, row.tokenisation_id, author.id, notation, State.PREDICTED)
        return write_annotations(session, [entry])[0].id


def _current(session: Session, row: StoredSentence, layer: str, name: str) -> Revision | None:
    """The model's prediction, unless it was only carried over from other tokens."""
    found = versions_on(session, row.id, layer).predictions().get(name)
    return found if found and not found.choices else None
