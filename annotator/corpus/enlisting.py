"""Adding an outside parser as a model. What can be checked without any text is checked first."""

from collections.abc import Sequence

from annotator.store.engine import Store
from annotator.store.models import check_model_name, register
from annotator.store.tables import ModelKind
from parser_backend.layers import check_layer_name, in_usual_order
from parser_backend.outside.endpoints import split_url
from parser_backend.outside.plugins import Plugin, plugin_stages
from parser_backend.planning import Plan
from parser_backend.problem import InputError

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
    Plan(layers, stages)
    with store.writing() as session:
        register(session, name, ModelKind.PLUGIN, ",".join(plugins), layers, seconds)


def add_endpoint(store: Store, name: str, url: str, layers: Sequence[str], seconds: int) -> None:
    """Nothing is sent there until a corpus chooses it or compares it."""
    _check_seconds(seconds)
    split_url(url)
    for layer in layers:
        check_layer_name(layer)
    with store.writing() as session:
        register(session, name, ModelKind.ENDPOINT, url, in_usual_order(layers), seconds)


def _check_seconds(seconds: int) -> None:
    if not 1 <= seconds <= MOST_SECONDS:
        raise InputError(f"the time to answer must be a whole number from 1 to {MOST_SECONDS}")
