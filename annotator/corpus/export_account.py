"""What an export wrote and what it left out, as figures and in words."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Annotated

from msgspec import Meta, Struct

from annotator.plurals import count_of
from parser_backend.formats.base import Omission, Output
from parser_backend.layers import get_layer, in_usual_order

NOT_ANNOTATED = "not annotated"


class LeftOut(Struct):
    state: Annotated[str, Meta(description="Such as `done`, unless the reason says it.")]
    reason: str
    count: int


class LayerAccount(Struct):
    """Each sentence counts once, as written or as left out. With `all`, once for each author."""

    written: Annotated[dict[str, int], Meta(description="By `done`, `draft` or `predicted`.")]
    left_out: list[LeftOut]
    changes: Annotated[int, Meta(description="Changes since done, which `drafts` would write.")]
    replaced: Annotated[
        dict[str, int],
        Meta(description="People's work for which a prediction or a draft stands in, by stage."),
    ]


class ExportAccount(Struct):
    sentences: Annotated[int, Meta(description="How many are written.")]
    sentences_left_out: Annotated[dict[str, int], Meta(description="By reason.")]
    layers: Annotated[dict[str, LayerAccount], Meta(description="Those that have any annotation.")]
    completed: Annotated[int, Meta(description="Annotations that the parser completed.")]
    details: Annotated[dict[str, int], Meta(description="Smaller things that are left out.")]
    cautions: Annotated[list[str], Meta(description="Faults of the file as a whole.")]

    def included(self) -> list[str]:
        lines = [count_of(self.sentences, "sentence")]
        for layer, account in self.layers.items():
            title = get_layer(layer).title
            lines += (
                count_of(n, f"{state} {title} annotation") for state, n in account.written.items()
            )
        return lines + [f"{self.completed:,} of them completed by the parser"] * bool(
            self.completed
        )

    def left_out(self) -> list[str]:
        lines = [f"{count_of(n, 'sentence')} {why}" for why, n in self.sentences_left_out.items()]
        for layer, account in self.layers.items():
            if parts := "; ".join(_described(account)):
                lines.append(f"{get_layer(layer).title}: {parts}")
        return lines + [f"{what}: {n:,}" for what, n in self.details.items()]


@dataclass
class ExportCounts:
    """Running counts of what an export chose. What the writer omits is in its `Output`."""

    sentences: int = 0
    completed: int = 0
    chosen: Counter[tuple[str, str]] = field(default_factory=Counter)
    """By layer and state."""
    omitted: Counter[Omission] = field(default_factory=Counter)
    changes: Counter[str] = field(default_factory=Counter)
    replaced: Counter[tuple[str, str]] = field(default_factory=Counter)
    """By layer and stage."""

    def account(self, output: Output) -> ExportAccount:
        omitted = self.omitted + output.omitted
        used = {each.layer for each in omitted if each.layer and each.reason != NOT_ANNOTATED}
        layers = in_usual_order([*used, *(layer for layer, _ in self.chosen)])
        return ExportAccount(
            self.sentences - output.omitted_sentences,
            {each.reason: n for each, n in omitted.items() if each.layer is None},
            {layer: self._layer_account(layer, omitted, output) for layer in layers},
            self.completed,
            dict(output.details),
            output.cautions,
        )

    def _layer_account(
        self, layer: str, omitted: Counter[Omission], output: Output
    ) -> LayerAccount:
        written = Counter({state: n for (on, state), n in self.chosen.items() if on == layer})
        for each, n in output.omitted.items():
            written[each.state] -= n * (each.layer == layer)
        return LayerAccount(
            dict(sorted((+written).items())),
            [
                LeftOut(each.state, each.reason, n)
                for each, n in omitted.items()
                if each.layer == layer
            ],
            self.changes[layer],
            {stage: n for (on, stage), n in self.replaced.items() if on == layer},
        )


def _described(account: LayerAccount) -> Iterator[str]:
    by_reason = defaultdict(list)
    for each in account.left_out:
        by_reason[each.reason].append(f"{each.count:,} {each.state}".strip())
    yield from (f"{' and '.join(counts)} {reason}" for reason, counts in by_reason.items())
    if account.changes:
        changes = count_of(account.changes, "change")
        yield f"{changes} made since done, which only an export with drafts has"
    for stage, n in account.replaced.items():
        stand_in = "a later change" if stage == "done" else "a draft or a prediction"
        stand_in = "a prediction" if stage == "draft" else stand_in
        yield f"{n:,} {stage}, with {stand_in} written instead"
