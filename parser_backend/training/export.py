"""A trained network to int8 ONNX files."""

import copy
import logging
import warnings
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING

import torch
from onnxruntime.quantization import QuantType, quantize_dynamic
from torch import Tensor, nn

from parser_backend.model.manifest import ENCODER, VOCABULARY_FILE, graph_path
from parser_backend.model.pieces import encoder_inputs
from parser_backend.training.heads import Heads

if TYPE_CHECKING:
    from parser_backend.training.network import TrainableNetwork

_PAIRS = ("firsts", "seconds")
_PLACES = {"arc_labels": ("parents",), "graph_labels": _PAIRS, "span_labels": _PAIRS}
"""The inputs that each kind of head has besides the states."""


class _NamedLinear(nn.Module):
    """A linear layer with its matrix as ONNX wants it, so that the exporter keeps its name."""

    def __init__(self, linear: nn.Linear) -> None:
        super().__init__()
        self.weight_transposed = nn.Parameter(linear.weight.T.contiguous())
        self.bias = linear.bias

    def forward(self, inputs: Tensor) -> Tensor:
        return inputs @ self.weight_transposed + self.bias


class PackedEmbedding(nn.Module):
    """An embedding table in 8 bits, with a scale for each row.

    The quantiser's single scale for a whole table would blur every row to fit a few outliers.
    """

    def __init__(self, embedding: nn.Embedding) -> None:
        super().__init__()
        weight = embedding.weight.detach()
        scales = weight.abs().amax(dim=1, keepdim=True).clamp(min=1e-12) / 127
        self.weight_packed = nn.Buffer((weight / scales).round().to(torch.int8))
        self.weight_scale = nn.Buffer(scales)

    def forward(self, indices: Tensor) -> Tensor:
        return self.weight_packed[indices].float() * self.weight_scale[indices]


def export(network: "TrainableNetwork", folder: Path) -> None:
    """Write the encoder and each head to a file, beside the manifest and the vocabulary."""
    folder.mkdir(parents=True, exist_ok=True)
    vocabulary = network.vocabulary
    sample = [vocabulary.join(vocabulary.cut(words.split())) for words in ("a b-b c", "d")]
    inputs = {name: torch.from_numpy(array) for name, array in encoder_inputs(sample).items()}
    _export_part(network.encoder, inputs, graph_path(folder, ENCODER))
    export_heads(network.head_modules, folder)
    vocabulary.tokenizer.save(str(folder / VOCABULARY_FILE), pretty=False)
    network.manifest.write(folder)


def export_heads(heads: Heads, folder: Path) -> None:
    """An exported head gives log probabilities."""
    for name, head in heads.by_name.items():
        inputs = {"states": torch.zeros(2, 4, heads.width)}
        for places in _PLACES.get(heads.descriptions[name].kind, ()):
            inputs[places] = torch.zeros(2, 3, dtype=torch.int64)
        _export_part(head, inputs, graph_path(folder, name))


def _export_part(module: nn.Module, inputs: dict[str, Tensor], path: Path) -> None:
    module = copy.deepcopy(module).eval()
    for parent in list(module.modules()):
        for name, child in parent.named_children():
            if isinstance(child, nn.Linear):
                setattr(parent, name, _NamedLinear(child))
            elif isinstance(child, nn.Embedding):
                setattr(parent, name, PackedEmbedding(child))
    if "states" in inputs:
        module.register_forward_hook(lambda _head, _inputs, scores: scores.log_softmax(-1))
    with TemporaryDirectory() as scratch, warnings.catch_warnings(action="ignore"):
        unquantised = Path(scratch) / path.name
        torch.onnx.export(
            module,
            tuple(inputs.values()),
            unquantised,
            input_names=list(inputs),
            output_names=["output"],
            dynamic_axes={name: {0: "sentences", 1: _length_name(name)} for name in inputs},
            opset_version=17,
            do_constant_folding=False,
            dynamo=False,
        )
        quantise(unquantised, path, ["MatMul"])


def _length_name(name: str) -> str:
    return "pieces" if name in {"pieces", "shapes", "present"} else f"{name}_length"


def quantise(source: Path, target: Path, operators: list[str]) -> None:
    """Copy an ONNX file, with the weights of these kinds of operator in 8 bits."""
    # The quantiser gives advice through the root logger.
    logging.disable(logging.WARNING)
    try:
        # With weights of 7 bits, sums cannot overflow on processors without VNNI.
        quantize_dynamic(
            source,
            target,
            op_types_to_quantize=operators,
            per_channel=True,
            reduce_range=True,
            weight_type=QuantType.QInt8,
        )
    finally:
        logging.disable(logging.NOTSET)
