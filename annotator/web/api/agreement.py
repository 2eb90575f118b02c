"""How far independent annotations of the same sentences agree."""

from typing import Annotated

from msgspec import Struct

from annotator.store.accounts import Role
from annotator.team import agreement
from annotator.web.access import needs
from annotator.web.api.routing import Input, Operations
from annotator.web.api.types import about
from annotator.web.services import corpus_or_404, services
from parser_backend.problem import unknown_name

operations = Operations("Agreement")


class AgreementQuery(Input):
    layer: Annotated[str, about("By default, each of the corpus's.")] = ""
    blind: Annotated[bool, about("Count only what was annotated in blind batches.")] = False


class Estimate(Struct):
    """`value` is null where the measure is undefined. `interval` has the bounds of its 95%."""

    value: float | None
    interval: list[float] | None


class PairAgreement(Struct):
    authors: list[str]
    sentences: int
    measures: dict[str, Estimate]


class LayerAgreement(Struct):
    """Over the `sentences` that were annotated independently. The chief measure is first."""

    sentences: int
    measures: dict[str, Estimate]
    pairs: list[PairAgreement]


class Agreement(Struct):
    layers: dict[str, LayerAgreement]


@operations.get("/corpora/<int:corpus_id>/agreement")
@needs(Role.VIEWER)
def get_agreement(corpus_id: int, query: AgreementQuery) -> Agreement:
    """Everyone's agreement, and each pair's, as `annotator agreement` measures it."""
    layers = {}
    with services().store.reading() as session:
        corpus = corpus_or_404(session, corpus_id)
        if query.layer and query.layer not in corpus.layers:
            raise unknown_name("layer", query.layer, corpus.layers)
        for layer in [query.layer] if query.layer else corpus.layers:
            asked = agreement.AgreementRequest(layer, query.blind)
            measured = agreement.measure_agreement(session, corpus, asked)
            pairs = [
                PairAgreement([first.name, second.name], figures.items, _measures(figures))
                for (first, second), figures in measured.by_pair().items()
            ]
            overall = measured.overall()
            layers[layer] = LayerAgreement(overall.items, _measures(overall), pairs)
    return Agreement(layers)


def _measures(figures: agreement.Figures) -> dict[str, Estimate]:
    return {
        name: Estimate(
            None if value is None else float(value), [*map(float, interval)] if interval else None
        )
        for name, (value, interval, _) in figures.estimates.items()
    }
