"""Adding a model to the install. What can be checked without sending any text is checked first."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

from msgspec import Meta, Struct
from sqlalchemy.orm import Session

from annotator.home import Home
from annotator.models.keys import keep_key
from annotator.models.outside_models import SERVERS
from annotator.models.registry import allow_language_model
from annotator.store.engine import Store
from annotator.store.models import check_model_name, register, register_folder
from annotator.store.tables import Corpus, Model, ModelKind
from parser_backend.layers import LAYER_NAMES, check_layer_name, in_usual_order
from parser_backend.pipeline.adapters import LIBRARIES
from parser_backend.pipeline.external import USUAL_SECONDS
from parser_backend.pipeline.language_model.chat import chat_url
from parser_backend.pipeline.parser import Parser
from parser_backend.pipeline.plugins import Plugin, plugin_stages
from parser_backend.pipeline.stages import StagePlan
from parser_backend.pipeline.transport import split_url
from parser_backend.problem import InputError, unknown_name

MOST_SECONDS = 600

_KIND = Meta(extra_json_schema={"enum": [kind.value for kind in ModelKind]})
_MODEL = "A library's model, the one to ask a server for, or CoreNLP's language."
_LAYERS = "An endpoint's layers, or those on which this corpus may be sent to a language model."


class NewModel(Struct, forbid_unknown_fields=True):
    """A model to add. Each kind takes only some of the fields."""

    kind: Annotated[str, _KIND]
    name: str
    url: Annotated[str, Meta(description="Of an endpoint, a server or a language model.")] = ""
    model: Annotated[str, Meta(description=_MODEL)] = ""
    key: Annotated[str, Meta(description="A language model's. It is never given back.")] = ""
    library: Annotated[str, Meta(description="`spacy`, `stanza` or `udpipe`.")] = ""
    folder: str = ""
    plugins: list[str] = []
    layers: Annotated[list[str], Meta(description=_LAYERS)] = []
    seconds: Annotated[int, Meta(description="How long one answer may take.")] = USUAL_SECONDS

    def __repr__(self) -> str:
        return f"NewModel({self.kind!r}, {self.name!r})"  # A log must not get the key.


def add_model(store: Store, corpus_id: int, parser: Parser, new: NewModel) -> None:
    """Add a model for all corpora. Only a language model's `layers` concern this one."""
    if new.kind == ModelKind.PLUGIN:
        add_plugins(store, new.name, new.plugins, new.seconds)
    elif new.kind == ModelKind.ENDPOINT:
        add_endpoint(store, new.name, new.url, new.layers, new.seconds)
    elif new.kind == ModelKind.LIBRARY:
        add_library_model(store, new.name, new.library, new.model, new.seconds)
    elif new.kind in SERVERS:
        add_server(store, new.name, ModelKind(new.kind), new.url, new.model, new.seconds)
    elif new.kind == ModelKind.LANGUAGE_MODEL:
        with store.writing() as session:
            model = _add_language_model(session, new)
            corpus = session.get_one(Corpus, corpus_id)
            allow_language_model(session, corpus, parser, new.name, new.layers)
            keep_key(store.home, model, new.key)
    elif new.kind == ModelKind.FOLDER:
        with store.writing() as session:
            register_folder(session, store.home, new.name, Path(new.folder))
    else:
        raise unknown_name("kind of model", new.kind, ModelKind)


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


def add_library_model(store: Store, name: str, library: str, model: str, seconds: int) -> None:
    """Register a model of spaCy, Stanza or UDPipe. It is loaded once, to learn its layers."""
    check_model_name(name)
    _check_seconds(seconds)
    if library not in LIBRARIES:
        raise unknown_name("library", library, LIBRARIES)
    if not model:
        raise InputError(f"name {LIBRARIES[library].models}")
    plugin = Plugin(f"{library}:{model}")
    layers = in_usual_order(plugin.declaration.products)
    with store.writing() as session:
        register(session, name, ModelKind.LIBRARY, plugin.name, layers, seconds)


def add_server(
    store: Store, name: str, kind: ModelKind, url: str, remote_name: str, seconds: int
) -> None:
    """Register a UDPipe or a CoreNLP server. As to an endpoint, nothing is sent there yet."""
    _check_seconds(seconds)
    split_url(url)
    with store.writing() as session:
        model = register(session, name, kind, url, in_usual_order(SERVERS[kind].layers), seconds)
        model.remote_name = remote_name or None


def _add_language_model(session: Session, new: NewModel) -> Model:
    _check_seconds(new.seconds)
    chat_url(new.url, new.key)
    if new.key and new.key in (new.name, new.model):
        raise InputError("a name is shown on pages, so give the key only in its own field")
    if not new.model:
        raise InputError("name the model as its server does, such as qwen3:8b")
    model = register(session, new.name, ModelKind.LANGUAGE_MODEL, new.url, LAYER_NAMES, new.seconds)
    model.remote_name = new.model
    return model


def change_key(home: Home, model: Model, key: str) -> None:
    chat_url(model.location, key)
    keep_key(home, model, key)


def _check_seconds(seconds: int) -> None:
    if not 1 <= seconds <= MOST_SECONDS:
        raise InputError(f"the time to answer must be a whole number from 1 to {MOST_SECONDS}")
