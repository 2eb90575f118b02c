"""A corpus's models: adding, choosing and comparing them, and asking a language model."""

from typing import Annotated

from flask import abort
from msgspec import Struct

from annotator.models import adding, registry
from annotator.models.asking import ask_language_model
from annotator.store.accounts import Role
from annotator.store.language_models import uses_in
from annotator.store.models import chosen_model, find_model
from annotator.store.tables import ModelKind, Revision
from annotator.web.access import Who, needs
from annotator.web.api.routing import Input, Operations
from annotator.web.api.types import about
from annotator.web.services import corpus_or_404, sentence_or_404, services

operations = Operations("Models")

_MODELS = "/corpora/<int:corpus_id>/models"


class TokenUsage(Struct):
    answers: int
    prompt_tokens: int
    completion_tokens: int


class Model(Struct):
    """`kind` is null for the bundled model, and for one that is known only by its predictions.

    `layers` are those on which it can be run here. `predicted` counts its sentences by layer.
    """

    name: str
    kind: ModelKind | None
    bundled: bool
    layers: list[str]
    predicted: dict[str, int]
    compared: bool
    usage: TokenUsage | None


class Models(Struct):
    """`chosen` names each layer's model."""

    models: list[Model]
    chosen: dict[str, str]


class ModelChoices(Input):
    chosen: Annotated[dict[str, str], about("A model's name for each layer that is to change.")]


class ModelName(Input):
    name: str


class ModelComparison(ModelName):
    compared: Annotated[bool, about("Whether it is to predict every sentence.")] = True


class Permission(ModelName):
    layers: Annotated[list[str], about("With none, nothing of the corpus is sent to it.")]
    key: Annotated[str, about("A new key. It is never given back.")] = ""


class ModelAnswer(Struct):
    """A stored prediction. To start from it, save with its `revision_id` as the `parent_id`."""

    revision_id: int
    text: str


@operations.get(_MODELS)
@needs(Role.MANAGER)
def list_models(corpus_id: int) -> Models:
    """The models that a corpus can choose from."""
    with services().store.reading() as session:
        corpus, models = corpus_or_404(session, corpus_id), []
        uses = uses_in(session, corpus)
        for each in registry.candidates(session, corpus, services().parser):
            use = uses.get(each.added.id) if each.added else None
            usage = (
                TokenUsage(use.requests, use.prompt_tokens, use.completion_tokens) if use else None
            )
            kind, is_compared = (
                each.added.kind if each.added else None,
                each.name in corpus.compared,
            )
            models.append(
                Model(
                    each.name,
                    kind,
                    each.bundled,
                    each.runs_on,
                    dict(each.predicted),
                    is_compared,
                    usage,
                )
            )
        return Models(models, {layer: chosen_model(corpus, layer) for layer in corpus.layers})


@operations.post(_MODELS, status=201)
@needs(Who.ADMINISTRATOR)
def add_model(corpus_id: int, body: adding.NewModel) -> Models:
    """Add a model to the install. It is not run until it is chosen, compared or asked."""
    adding.add_model(services().store, corpus_id, services().parser, body)
    return list_models(corpus_id)


@operations.post(f"{_MODELS}/choose")
@needs(Role.MANAGER)
def choose_models(corpus_id: int, body: ModelChoices) -> Models:
    """Choose the models that the editor starts from. No saved work changes."""
    with services().store.writing() as session:
        corpus = corpus_or_404(session, corpus_id)
        registry.switch_models(session, corpus, services().parser, body.chosen)
    return _woken(corpus_id)


@operations.post(f"{_MODELS}/compare")
@needs(Role.MANAGER)
def compare_model(corpus_id: int, body: ModelComparison) -> Models:
    """Have a model predict every sentence, even the finished ones, or no longer."""
    with services().store.writing() as session:
        corpus = corpus_or_404(session, corpus_id)
        registry.compare_model(session, corpus, services().parser, body.name, body.compared)
    return _woken(corpus_id)


@operations.post(f"{_MODELS}/allow")
@needs(Who.ADMINISTRATOR)
def allow_language_model(corpus_id: int, body: Permission) -> Models:
    """Set the layers on which a language model may be asked.

    It is then sent sentences, their drafts, the guidelines, and finished work from train.
    """
    with services().store.writing() as session:
        corpus, parser = corpus_or_404(session, corpus_id), services().parser
        model = registry.allow_language_model(session, corpus, parser, body.name, body.layers)
        if body.key:
            adding.change_key(services().home, model, body.key)
    return _woken(corpus_id)


@operations.post(f"{_MODELS}/remove")
@needs(Who.ADMINISTRATOR)
def remove_model(corpus_id: int, body: ModelName) -> Models:
    """Remove a model from the install, with its key. Its predictions stay."""
    with services().store.writing() as session:
        model = find_model(session, body.name) or abort(404, f"No model `{body.name}` was added.")
        registry.remove_model(session, services().home, model)
    return list_models(corpus_id)


@operations.post("/sentences/<int:sentence_id>/annotations/<layer>/ask")
@needs(Role.ANNOTATOR)
def ask_model(sentence_id: int, layer: str, body: ModelName) -> ModelAnswer:
    """Ask a language model about one sentence. An answer that it has given before is used again."""
    store = services().store
    with store.reading() as session:
        row = sentence_or_404(session, sentence_id)
    revision_id = ask_language_model(store, services().parser, row.id, layer, body.name)
    with store.reading() as session:
        return ModelAnswer(revision_id, session.get_one(Revision, revision_id).text)


def _woken(corpus_id: int) -> Models:
    services().queue.wake()
    return list_models(corpus_id)
