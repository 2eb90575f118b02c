"""Registering a model, and choosing a corpus's models. Neither touches anybody's work."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from sqlalchemy import distinct, func, select
from sqlalchemy.orm import Session

from annotator.models.corpus_models import CorpusModels
from annotator.models.preannotation import request_parses
from annotator.store.engine import Store
from annotator.store.models import check_model_name, chosen_model, register
from annotator.store.sentences import sentences_of
from annotator.store.status_cache import refresh_doubts
from annotator.store.tables import Author, Corpus, Model, ModelKind, Revision, State, StoredSentence
from parser_backend.layers import check_layer_name, in_usual_order
from parser_backend.pipeline.endpoints import split_url
from parser_backend.pipeline.parser import Parser
from parser_backend.pipeline.plugins import Plugin, plugin_stages
from parser_backend.pipeline.stages import StagePlan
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
            name == parser.name,
            corpus_models.layers(name),
            predicted[name],
        )
        for name in dict.fromkeys([parser.name, *corpus_models.added, *sorted(predicted)])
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
    corpus.models = {layer: name for layer, name in chosen.items() if name != parser.name}
    request_parses(session, corpus, parser)


def compare_model(session: Session, corpus: Corpus, parser: Parser, name: str, on: bool) -> None:
    """Have a model predict every sentence, now and later, or no longer."""
    others = [other for other in corpus.compared if other != name]
    if on and not CorpusModels.of(session, corpus, parser).layers(name):
        raise InputError(f"`{name}` cannot be run on any layer of this corpus")
    corpus.compared = [*others, name] if on else others
    request_parses(session, corpus, parser)


def remove_model(session: Session, model: Model) -> None:
    """Unregister a model that no corpus uses. Its predictions and its folder stay."""
    corpora = session.scalars(select(Corpus).order_by(Corpus.name)).all()
    for corpus in corpora:
        if not corpus.binned_at and model.name in map(corpus.models.get, corpus.layers):
            advice = "choose another model there first"
            raise InputError(f"the corpus `{corpus.name}` uses `{model.name}`: {advice}")
    for corpus in corpora:
        corpus.compared = [name for name in corpus.compared if name != model.name]
        corpus.models = {k: name for k, name in corpus.models.items() if name != model.name}
    session.delete(model)


# Adding an outside parser as a model. What can be checked without any text is checked first.


MOST_SECONDS = 600


def add_plugins(store: Store, name: str, plugins: Sequence[str], seconds: int) -> None:
    check_model_name(name)
    _check_seconds(seconds)
    if not plugins:
        raise InputError("choose at least one plug-in")
    plugins = list(dict.fromkeys(plugins))
    stages = plugin_stages(map(Plugin, plugins))
    layers = in_usual_order(stages)
    if not layers:
        provided = ", ".join(f"`{product}`" for product in stages)
        raise InputError(f"these plug-ins provide no layer, only {provided}")
    StagePlan(layers, stages)
    with store.writing() as session:
        register(session, name, ModelKind.PLUGIN, ",".join(plugins), layers, seconds)


def add_endpoint(store: Store, name: str, url: str, layers: Sequence[str], seconds: int) -> None:
    """Register an HTTP endpoint. Nothing is sent there until a corpus chooses or compares it."""
    _check_seconds(seconds)
    split_url(url)
    for layer in layers:
        check_layer_name(layer)
    with store.writing() as session:
        register(session, name, ModelKind.ENDPOINT, url, in_usual_order(layers), seconds)


def _check_seconds(seconds: int) -> None:
    if not 1 <= seconds <= MOST_SECONDS:
        raise InputError(f"the time to answer must be a whole number from 1 to {MOST_SECONDS}")
