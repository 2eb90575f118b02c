"""The part of a layer's heads that reads words, with the tables that it needs."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

from parser_backend.model.manifest import LAYER_MANIFEST, graph_path, write_table
from parser_backend.model.semantic.heads import (
    CONTEXT,
    Arrays,
    LayerHeads,
    LayerManifest,
    WordLabels,
    WordVectors,
    as_batch,
    word_inputs,
)
from parser_backend.model.semantic.syntax import Syntax
from parser_backend.training.recipe import HeadSettings
from parser_backend.training.restoring import read_weights, restore
from parser_backend.training.semantic.context import Context
from parser_backend.training.semantic.export import export_head
from parser_backend.training.semantic.job import Job
from parser_backend.training.semantic.labels import numbered

_LEAST_LEMMAS = 8


@dataclass(frozen=True)
class WordReader:
    settings: HeadSettings
    labels: WordLabels
    vectors: WordVectors
    context: Context

    @classmethod
    def learn(cls, job: Job, syntaxes: Sequence[Syntax]) -> Self:
        """An untrained context network, for the labels that are common in these sentences."""
        labels = WordLabels(
            numbered((lemma for each in syntaxes for lemma in each.lemmas), _LEAST_LEMMAS),
            numbered(upos for each in syntaxes for upos in each.word_classes),
            numbered(arc for each in syntaxes for arc in each.dependencies),
        )
        vectors = job.encoder.word_vectors(job.settings.vector_width)
        context = Context(labels, syntaxes[0].states.shape[1], vectors.width, job.settings)
        return cls(job.settings, labels, vectors, context)

    @classmethod
    def restore(cls, heads: LayerHeads, folder: Path, settings: HeadSettings) -> Self:
        """The context network of the `heads` in `folder`, whose size overrules `settings`."""
        path, vectors = graph_path(folder, CONTEXT), heads.vectors
        weights = read_weights(path)
        width, states = weights["states.weight"].shape
        settings = replace(settings, width=width, vector_width=vectors.width)
        context = Context(heads.labels, states, vectors.width, settings)
        restore(context, path, weights)
        return cls(settings, heads.labels, vectors, context)

    def inputs(self, syntax: Syntax) -> Arrays:
        """What `context` takes for one sentence. `stacked` makes a batch of several."""
        return word_inputs(syntax, self.labels, self.vectors)

    def export_context(self, sample: Syntax, folder: Path) -> None:
        export_head(self.context, as_batch(self.inputs(sample)), graph_path(folder, CONTEXT))

    def export(self, sample: Syntax, job: Job) -> None:
        """Write what `LayerHeads` opens. From then on, the model offers the layer."""
        self.export_context(sample, job.folder)
        self.vectors.write(job.folder)
        manifest = LayerManifest(job.encoder.network.fingerprint, self.labels)
        write_table(job.folder, LAYER_MANIFEST, manifest)
