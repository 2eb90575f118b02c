"""The stages of other people's parsers: libraries, their servers, and language models."""

from collections.abc import Sequence
from functools import lru_cache

from annotator.home import Home
from annotator.models.language_models import language_model_stage, opened
from annotator.store.conventions import conventions_of
from annotator.store.tables import Corpus, Model, ModelKind
from parser_backend.pipeline.adapters.corenlp import CorenlpServer
from parser_backend.pipeline.adapters.stage import AdapterStage
from parser_backend.pipeline.adapters.udpipe import UdpipeServer
from parser_backend.pipeline.external import USUAL_SECONDS, Backend
from parser_backend.pipeline.parser import Parser
from parser_backend.pipeline.plugins import Plugin, check_available
from parser_backend.pipeline.stages import PipelineStage

SERVERS: dict[ModelKind, type[UdpipeServer | CorenlpServer]] = {
    ModelKind.UDPIPE_SERVER: UdpipeServer,
    ModelKind.CORENLP_SERVER: CorenlpServer,
}


def outside_stages(
    home: Home, corpus: Corpus, model: Model, layers: Sequence[str], bundled: Parser
) -> dict[str, PipelineStage]:
    """The model's stages on these layers. Raises InputError if it cannot be run here."""
    if model.kind is ModelKind.LANGUAGE_MODEL:
        return {n: language_model_stage(home, corpus, model, n, bundled) for n in layers}
    if model.kind is ModelKind.LIBRARY:
        check_available(model.location)
    seconds = model.seconds or USUAL_SECONDS
    backend = _backend(model.kind, model.name, model.location, model.remote_name, seconds)
    with opened(home) as store, store.reading() as session:
        conventions = {layer: conventions_of(session, corpus, layer) for layer in layers}
    stages = {
        layer: AdapterStage(backend, layer, conventions=conventions[layer]) for layer in layers
    }
    for stage in stages.values():
        stage.name = model.name
    return dict(stages)


@lru_cache(8)
def _backend(
    kind: ModelKind, name: str, location: str, remote: str | None, seconds: int
) -> Backend:
    """It is kept, so that a batch does not wait for its model to load."""
    if kind is ModelKind.LIBRARY:
        return Plugin(location, seconds)
    return SERVERS[kind](name, location, remote, seconds)
