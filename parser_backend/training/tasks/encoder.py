"""Training an encoder together with its heads: the parser's, a teacher's or the segmenter's."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from torch import Tensor, nn

from parser_backend.problem import InputError
from parser_backend.training.devices import fast_arithmetic
from parser_backend.training.examples import Example
from parser_backend.training.job import Job
from parser_backend.training.loop import Loss, Rate, Run
from parser_backend.training.network import TrainableNetwork
from parser_backend.training.objective import Objective
from parser_backend.training.progress import Progress
from parser_backend.training.tasks.batches import Examples, layer_losses, states_of

_USUAL_WIDTH = 384


@dataclass(frozen=True)
class EncoderSettings:
    """`recipe.toml` explains each setting."""

    encoder_rate: float
    layers: int
    frozen_layers: int
    window: int
    masking: float
    anchor: float


def fit_encoder(
    job: Job,
    section: str,
    network: TrainableNetwork,
    examples: Examples,
    layers: Mapping[str, Sequence[str]],
    progress: Progress,
    head_rates: Mapping[nn.Module, Rate] | None = None,
) -> None:
    """Train by a section of the recipe. `layers` names each layer's heads.

    Examples that have states are anchored: an L2 penalty keeps the encoder's output close to them.
    """
    settings, schedule = job.recipe.settings(section, EncoderSettings), job.recipe.schedule(section)
    examples = within_window(network, examples, progress)
    network.encoder.freeze(settings.frozen_layers)
    objective = Objective(network.head_modules)

    def losses(batch: Sequence[Example]) -> list[Loss]:
        is_anchored = batch[0].states is not None
        with fast_arithmetic():
            # Hiding a piece would move the states that the anchor is to hold.
            states = network.encode(batch, 0 if is_anchored else settings.masking)
            found = list(layer_losses(objective, layers, states, batch))
        return [*found, _drift(states, states_of(batch), settings.anchor)] if is_anchored else found

    # A wider encoder needs a lower rate. A teacher's heads are as narrow as its student's.
    narrowness = min(_USUAL_WIDTH / network.head_modules.width, 1)
    rates: dict[nn.Module, Rate] = {network.encoder: Rate(settings.encoder_rate * narrowness**2)}
    rates |= {network.context: rates[network.encoder]} if network.context else {}
    rates |= head_rates or {network.head_modules: Rate(schedule.rate)}
    title = "with the encoder" if section == "parser" else f"the {section}"
    job.fit(section, Run(title, rates, schedule, examples.draw, examples.dev, losses), progress)


def within_window(network: TrainableNetwork, examples: Examples, progress: Progress) -> Examples:
    """Size examples by their word pieces, and drop those that the encoder cannot read at once."""
    window = network.manifest.window

    def sized(side: Sequence[Example]) -> list[Example]:
        found = (replace(each, pieces=len(network.pieces_of(each).ids)) for each in side)
        kept = [each for each in found if len(each) <= window + 2]
        if len(kept) < len(side):
            progress.watcher.note(f"Sentences of more than {window} word pieces were left out.")
        return kept

    train = list(map(sized, examples.train))
    if not any(each.targets for dataset in train for each in dataset):
        raise InputError(f"each annotated sentence has more than {window} word pieces: split them")
    return Examples(train, examples.shares, sized(examples.dev))


def _drift(states: Tensor, old: Tensor, weight: float) -> Loss:
    """The square of how far each state has moved, beside its own length. Padding has none."""
    lengths = old.square().sum(-1)
    moved = (states.float() - old).square().sum(-1)[lengths > 0] / lengths[lengths > 0]
    return Loss("", weight * moved.sum(), len(moved))
