"""Choosing a corpus's models, and removing a model. Neither touches anybody's work."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from sqlalchemy import distinct, func, select
from sqlalchemy.orm import Session

from annotator.home import Home
from annotator.models.corpus_models import CorpusModels
from annotator.models.keys import keep_key
from annotator.models.preannotation import request_parses
from annotator.store.language_models import LanguageModelUse
from annotator.store.models import bundled_name, chosen_model, find_model
from annotator.store.sentences import sentences_of
from annotator.store.status_cache import refresh_doubts
from annotator.store.tables import Author, Corpus, Model, ModelKind, Revision, State, StoredSentence
from parser_backend.layers import in_usual_order
from parser_backend.pipeline.parser import Parser
from parser_backend.problem import InputError, unknown_name


@dataclass(frozen=True)
class ModelChoice:
    """A model as one corpus sees it. `predicted` counts its sentences, by layer."""

    name: str
    added: Model | None
    bundled: bool
    runs_on: list[str]
    predicted: Mapping[str, int]

    def offers(self, layer: str) -> bool:
        return layer in self.runs_on or layer in self.predicted


def candidates(session: Session, corpus: Corpus, parser: Parser) -> list[ModelChoice]:
    """The bundled model, those that were added, and those known only by their predictions."""
    corpus_models = CorpusModels.of(session, corpus, parser)
    shown = sentences_of(corpus.id).with_only_columns(StoredSentence.id).order_by(None)
    counts = session.execute(
        select(Author.name, Revision.layer, func.count(distinct(Revision.sentence_id)))
        .join(Revision.author)
        .where(Revision.sentence_id.in_(shown), Revision.state == State.PREDICTED)
        .where(~Revision.undone)
        .group_by(Author.name, Revision.layer)
    )
    predicted: defaultdict[str, dict[str, int]] = defaultdict(dict)
    for name, layer, number in counts:
        predicted[name][layer] = number
    return [
        ModelChoice(
            name,
            corpus_models.added.get(name),
            name == corpus_models.bundled.name,
            corpus_models.layers(name),
            predicted[name],
        )
        for name in dict.fromkeys(
            [corpus_models.bundled.name, *corpus_models.added, *sorted(predicted)]
        )
    ]


def switch_models(
    session: Session, corpus: Corpus, parser: Parser, choices: Mapping[str, str]
) -> None:
    """Choose a model for each layer in `choices`, and ask for its predictions."""
    changes = {k: name for k, name in choices.items() if name != chosen_model(corpus, k)}
    if not changes:
        return
    known = candidates(session, corpus, parser)
    for layer, name in changes.items():
        if layer not in corpus.layers:
            raise unknown_name("layer", layer, corpus.layers)
        offered = [model.name for model in known if model.bundled or model.offers(layer)]
        if name not in offered:
            raise unknown_name(f"model for `{layer}` called", name, offered)
        refresh_doubts(session, sentences_of(corpus.id), layer, name)
    chosen = corpus.models | changes
    # The bundled model is left unnamed, so that the choice outlasts its version.
    corpus.models = {
        layer: name for layer, name in chosen.items() if name != bundled_name(corpus.language)
    }
    request_parses(session, corpus, parser)


def compare_model(session: Session, corpus: Corpus, parser: Parser, name: str, on: bool) -> None:
    """Have a model predict every sentence, now and later, or no longer."""
    others = [other for other in corpus.compared if other != name]
    if on and not CorpusModels.of(session, corpus, parser).layers(name):
        raise InputError(f"`{name}` cannot be run on any layer of this corpus")
    corpus.compared = [*others, name] if on else others
    request_parses(session, corpus, parser)


def remove_model(session: Session, home: Home, model: Model) -> None:
    """Unregister a model that no corpus uses. Its key goes. Its predictions and its folder stay."""
    corpora = session.scalars(select(Corpus).order_by(Corpus.name)).all()
    for corpus in corpora:
        if not corpus.binned_at and model.name in map(corpus.models.get, corpus.layers):
            advice = "choose another model there first"
            raise InputError(f"the corpus `{corpus.name}` uses `{model.name}`: {advice}")
    for corpus in corpora:
        corpus.compared = [name for name in corpus.compared if name != model.name]
        corpus.models = {k: name for k, name in corpus.models.items() if name != model.name}
    keep_key(home, model, "")
    session.delete(model)


def allow_language_model(
    session: Session, corpus: Corpus, parser: Parser, name: str, layers: Sequence[str]
) -> Model:
    """Let a corpus be sent to a language model on these layers, and on no others.

    Where it was chosen and is no longer allowed, the bundled model takes over.
    """
    model = find_model(session, name)
    if model is None or model.kind is not ModelKind.LANGUAGE_MODEL:
        raise InputError(f"there is no language model `{name}`")
    for layer in set(layers).difference(corpus.layers):
        raise unknown_name("layer", layer, corpus.layers)
    use = session.get(LanguageModelUse, (corpus.id, model.id))
    use = use or LanguageModelUse(corpus_id=corpus.id, model_id=model.id)
    use.layers = list(in_usual_order(layers))
    session.add(use)
    session.flush()
    was_at_work = model.name in (*corpus.compared, *corpus.models.values())
    corpus.models = {k: n for k, n in corpus.models.items() if n != model.name or k in layers}
    corpus.compared = [other for other in corpus.compared if other != name or layers]
    if was_at_work:
        request_parses(session, corpus, parser)
    return model
