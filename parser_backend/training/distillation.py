"""Distillation: a large encoder learns the tasks, and then labels plain text for the small one.

The teacher's states pass through a bottleneck of the student's width. So the student can take over
the teacher's heads, and learns both its states and the heads' answers.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import torch
from torch import Tensor, nn
from torch.nn.functional import cross_entropy

from parser_backend.training.datasets.files import read_plain_text
from parser_backend.training.devices import best_device, fast_arithmetic
from parser_backend.training.examples import Example
from parser_backend.training.heads import Heads
from parser_backend.training.job import Job
from parser_backend.training.loop import Loss, Rate, Run
from parser_backend.training.network import TrainableNetwork, from_encoder
from parser_backend.training.progress import Progress
from parser_backend.training.tasks.batches import Examples
from parser_backend.training.tasks.encoder import EncoderSettings, fit_encoder, within_window

_TEMPERATURE = 2.0
_STATE_WEIGHT = 10.0
_IMPOSSIBLE = -1e4
_MEASURED_SENTENCES = 500


@dataclass(frozen=True)
class _Settings:
    text: str
    encoder_rate: float
    masking: float
    lower_case: float


def distil(
    job: Job,
    student: TrainableNetwork,
    examples: Examples,
    layers: Mapping[str, Sequence[str]],
    progress: Progress,
) -> None:
    """Train the recipe's teacher on the examples, and then the student on its answers."""
    assert job.data
    teaching, learning = progress.split(2, 3)
    settings, schedule = (
        job.recipe.settings("distillation", _Settings),
        job.recipe.schedule("distillation"),
    )
    text = [Example(words, {}) for words in read_plain_text(job.data, settings.text)]
    size, name = (
        job.recipe.settings("teacher", EncoderSettings),
        job.recipe.sections["teacher"]["encoder"],
    )
    width = student.head_modules.width
    teacher = from_encoder(name, student.manifest.heads, size.layers, size.window, width)
    fit_encoder(job, "teacher", teacher, examples, layers, teaching)
    student.head_modules.load_state_dict(teacher.head_modules.state_dict())
    teacher.eval().requires_grad_(False).to(best_device())
    # With this much text, few pieces are left behind when the others move.
    student.encoder.requires_grad_(True)
    sentences = Examples([*examples.train, text], [1.0] * (len(examples.train) + 1), examples.dev)
    for network in (teacher, student):
        sentences = within_window(network, sentences, learning)

    def losses(batch: Sequence[Example]) -> Iterator[Loss]:
        lengths = torch.tensor([len(each.forms) for each in batch])
        student.head_modules.eval()  # The teacher's answers are regular enough without dropout.
        with fast_arithmetic():
            wanted = teacher.encode(batch).float()
            states = student.encode(batch, settings.masking, settings.lower_case).float()
            present = torch.arange(states.shape[1]) <= lengths[:, None]
            answers = _answer_losses(
                teacher.head_modules, student.head_modules, wanted, states, present
            )
        distance = ((states - wanted).square().mean(-1) * present).sum()
        yield Loss("states", _STATE_WEIGHT * distance, int(lengths.sum()))
        yield Loss("answers", answers, int(lengths.sum()))

    rates: dict[nn.Module, Rate] = {
        student.encoder: Rate(settings.encoder_rate),
        student.head_modules: Rate(schedule.rate),
    }
    dev = sentences.dev[:_MEASURED_SENTENCES]
    job.fit(
        "student", Run("from the teacher", rates, schedule, sentences.draw, dev, losses), learning
    )


def _answer_losses(
    teacher: Heads, student: Heads, wanted: Tensor, states: Tensor, present: Tensor
) -> Tensor:
    """Sum each head's cross-entropy with the teacher's softened answers.

    A head that labels pairs of words is asked about those that the teacher finds likely.
    """
    words, total = present[:, 1:], torch.zeros(())
    answers: dict[str, Tensor] = {}
    for_pairs = ("arc_labels", "graph_labels", "span_labels")
    heads = teacher.descriptions
    for name in sorted(heads, key=lambda name: heads[name].kind in for_pairs):
        kind, places, counted = heads[name].kind, list[Tensor](), words
        if kind == "span_labels":
            places = _random_spans(words)
        elif kind in for_pairs:
            own = torch.arange(1, present.shape[1]).expand(len(words), -1)
            parents = _likely_parents(name, teacher, answers, present)
            places = [parents] if kind == "arc_labels" else [parents, own]
        answer = teacher.by_name[name](wanted, *places).float()
        scores = student.by_name[name](states, *places).float()
        if kind == "arcs":
            answer, scores = (
                x.masked_fill(~present[:, None], _IMPOSSIBLE) for x in (answer, scores)
            )
        elif kind == "graph_arcs":
            counted = words[:, :, None] & present[:, None]
        answers[name] = answer
        soft = (answer.flatten(0, -2) / _TEMPERATURE).softmax(-1)
        each = cross_entropy(scores.flatten(0, -2) / _TEMPERATURE, soft, reduction="none")
        total = total + _TEMPERATURE * (each.view_as(counted) * counted).sum()
    return total


def _likely_parents(
    labeller: str, teacher: Heads, answers: Mapping[str, Tensor], present: Tensor
) -> Tensor:
    """Draw a parent for each word from the layer's head for arcs, or else a likely predicate."""
    prefix, kinds = (
        labeller.rpartition(".")[0],
        {name: x.kind for name, x in teacher.descriptions.items()},
    )
    wanted = "arcs" if kinds[labeller] == "arc_labels" else "graph_arcs"
    own = [name for name in answers if name.rpartition(".")[0] == prefix]
    if scorer := next((name for name in own if kinds[name] == wanted), None):
        scores = answers[scorer] if wanted == "arcs" else answers[scorer][..., 1]
        return scores.masked_fill(~present[:, None], _IMPOSSIBLE).argmax(-1)
    labels = teacher.descriptions[own[0]].labels
    outside = answers[own[0]].softmax(-1)[..., labels.index("O")] if "O" in labels else 0
    chances = (1.000001 - outside) * present[:, 1:]
    return torch.multinomial(chances, chances.shape[1], replacement=True) + 1


def _random_spans(words: Tensor) -> list[Tensor]:
    """Draw as many spans as there are words, each as its first and its last word."""
    lengths = words.sum(1, keepdim=True)
    ends = (torch.rand(2, *words.shape) * lengths).long() + 1
    return [ends.amin(0), ends.amax(0)]
