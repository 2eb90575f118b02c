"""An adapter's layer as a stage."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from parser_backend.item import Annotation
from parser_backend.layers import get_layer
from parser_backend.layers.base import Conventions
from parser_backend.pipeline.adapters.analyses import fitted_entities
from parser_backend.pipeline.external import ExternalStage
from parser_backend.pipeline.stages import Work

_ENTITIES = "entities"


@dataclass
class AdapterStage(ExternalStage):
    """Names the usual types of entity as the corpus does, by the layer's `conventions`."""

    conventions: Conventions = field(default_factory=Conventions)

    def compute(self, batch: Sequence[Work]) -> Sequence[Any]:
        results = super().compute(batch)
        if self.provides != _ENTITIES:
            return results
        own = self.conventions.label_sets.get(_ENTITIES)
        known = own.labels if own else get_layer(_ENTITIES).inventory[_ENTITIES]
        return [
            replace(a, value=fitted_entities(a.value, known)) if isinstance(a, Annotation) else a
            for a in results
        ]
