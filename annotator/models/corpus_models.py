"""Which of a corpus's models predicts what, and the stages that run each."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from sqlalchemy.orm import Session

from annotator.home import Home
from annotator.store.language_models import uses_in
from annotator.store.models import added_models, chosen_model, folder_of
from annotator.store.tables import Corpus, Model, ModelKind
from parser_backend.model.languages import ENGLISH, primary
from parser_backend.model.model_card import known_accuracy
from parser_backend.pipeline.endpoints import Endpoint
from parser_backend.pipeline.external import USUAL_SECONDS, ExternalStage
from parser_backend.pipeline.parser import Parser
from parser_backend.pipeline.plugins import Plugin, plugin_stages
from parser_backend.pipeline.stages import PipelineStage, StagePlan, is_layer
from parser_backend.problem import InputError

# What has been loaded is kept, so that a batch does not wait for its model to start.
_parser_in = lru_cache(4)(Parser)
_plugin = lru_cache(16)(Plugin)
_endpoint = lru_cache(16)(Endpoint)


@dataclass(frozen=True)
class CorpusModels:
    """A corpus's models. It holds no session, so a model can run outside any transaction."""

    corpus: Corpus
    bundled: Parser
    added: dict[str, Model]
    allowed: dict[int, list[str]]
    """By a language model's id, the layers on which an administrator lets it be asked."""

    @classmethod
    def of(cls, session: Session, corpus: Corpus, bundled: Parser) -> "CorpusModels":
        added = {model.name: model for model in added_models(session)}
        uses = uses_in(session, corpus) if added else {}
        bundled = bundled.for_language(corpus.language)
        return cls(corpus, bundled, added, {id_: use.layers for id_, use in uses.items()})

    def layers(self, name: str) -> list[str]:
        """Those of the corpus's layers on which a model can be run."""
        served: Sequence[str] = ()
        if model := self.added.get(name):
            needs_permission = model.kind is ModelKind.LANGUAGE_MODEL
            served = self.allowed.get(model.id, ()) if needs_permission else model.layers
        elif name == self.bundled.name:
            served = self.bundled.layers
        return [layer for layer in self.corpus.layers if layer in served]

    def serving(self, layer: str) -> str | None:
        """The chosen model, or the bundled one in place of predictions that were imported."""
        names = (chosen_model(self.corpus, layer), self.bundled.name)
        return next((name for name in names if layer in self.layers(name)), None)

    def duties(self) -> dict[str, list[str]]:
        """The layers of each model that has work here. Plug-ins build on others, so are last."""
        duties = {
            name: [
                layer
                for layer in self.layers(name)
                if name in self.corpus.compared or name == self.serving(layer)
            ]
            for name in (self.bundled.name, *sorted(self.added, key=self.is_plugin))
        }
        return {name: layers for name, layers in duties.items() if layers}

    def known_accuracy(self) -> str:
        """Say what to expect of the multilingual model, if the corpus uses it."""
        is_used = self.bundled.name in map(self.serving, self.corpus.layers)
        is_english = primary(self.corpus.language) == ENGLISH
        return known_accuracy(self.corpus.language) if is_used and not is_english else ""

    def are_our_own(self) -> bool:
        """Whether only this package's parser has work here, so that any number of it can run.

        Other models take memory, or a server's time, that we cannot judge.
        """
        added = (self.added[name] for name in self.duties() if name in self.added)
        return all(model.kind is ModelKind.FOLDER for model in added)

    def is_plugin(self, name: str) -> bool:
        return name in self.added and self.added[name].kind is ModelKind.PLUGIN

    def plan(self, home: Home, name: str, layers: Sequence[str]) -> StagePlan:
        """Raises InputError if the model cannot be loaded."""
        stages = self._stages(home, name)
        if lost := [layer for layer in layers if layer not in stages]:
            raise InputError(f"it no longer predicts `{lost[0]}`")
        if self.is_plugin(name):
            self._add_required(home, stages)
        return StagePlan(layers, stages)

    def _add_required(self, home: Home, stages: dict[str, PipelineStage]) -> None:
        """A layer that a plug-in requires comes from the model that the corpus has for it."""
        unexamined = [(stage, stages) for stage in stages.values()]
        while unexamined:
            stage, siblings = unexamined.pop()
            for need in stage.requires.difference(stages):
                model = self.serving(need) or self.bundled.name
                offered = self._stages(home, model) if is_layer(need) else siblings
                if need in offered:
                    stages[need] = offered[need]
                    unexamined.append((offered[need], offered))

    def _stages(self, home: Home, name: str) -> dict[str, PipelineStage]:
        options, language = self.corpus.options, self.corpus.language
        if name not in self.added:
            return self.bundled.stages(options=options, language=language)
        model = self.added[name]
        seconds = model.seconds or USUAL_SECONDS
        if model.kind is ModelKind.FOLDER:
            return _parser_in(folder_of(home, model)).for_language(language).stages(options=options)
        if model.kind is ModelKind.PLUGIN:
            return plugin_stages(_plugin(each, seconds) for each in model.location.split(","))
        if model.kind is not ModelKind.ENDPOINT:
            from annotator.models.outside_models import outside_stages  # It is slow to import.

            return outside_stages(home, self.corpus, model, self.layers(name), self.bundled)
        endpoint = _endpoint(name, model.location, language, seconds)
        return {layer: ExternalStage(endpoint, layer) for layer in model.layers}


def local_parsers(
    session: Session, home: Home, bundled: Parser, corpus: Corpus
) -> dict[str, Parser]:
    """By layer, for those of the corpus's layers that can be decoded again on this machine."""
    found = {layer: local_parser(session, home, bundled, corpus, layer) for layer in corpus.layers}
    return {layer: parser for layer, parser in found.items() if parser and layer in parser.layers}


def local_parser(
    session: Session, home: Home, bundled: Parser, corpus: Corpus, layer: str
) -> Parser | None:
    """The parser behind a layer's predictions, unless they come from outside or from nowhere."""
    corpus_models, name = CorpusModels.of(session, corpus, bundled), chosen_model(corpus, layer)
    if layer not in corpus_models.layers(name):
        return None
    if name not in corpus_models.added:
        return corpus_models.bundled
    if (model := corpus_models.added[name]).kind is not ModelKind.FOLDER:
        return None
    parser = _parser_in(folder_of(home, model)).for_language(corpus.language)
    return None if layer in parser.pivot_layers else parser
