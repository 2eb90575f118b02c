"""A trained network to int8 ONNX files."""

import copy
import hashlib
import logging
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
import onnx
import torch
from numpy.typing import NDArray
from onnxruntime.quantization import QuantType, quantize_dynamic
from torch import Tensor, nn

from parser_backend.model.manifest import EMBEDDINGS, ENCODER, VOCABULARY_FILE, Manifest, graph_path
from parser_backend.model.pieces import encoder_inputs
from parser_backend.training.heads import Heads
from parser_backend.training.restoring import WORD_EMBEDDINGS

if TYPE_CHECKING:
    from parser_backend.training.network import TrainableNetwork

Axes: TypeAlias = Mapping[str, Mapping[int, str]]
"""For each input, the names of the axes whose size varies."""

_PAIRS = ("firsts", "seconds")
_PLACES = {"arc_labels": ("parents",), "graph_labels": _PAIRS, "span_labels": _PAIRS}
"""The inputs that each kind of head has besides the states."""


class _NamedLinear(nn.Module):
    """A linear layer with its matrix as ONNX wants it, so that the exporter keeps its name."""

    def __init__(self, linear: nn.Linear) -> None:
        super().__init__()
        self.weight_transposed = nn.Parameter(linear.weight.T.contiguous())
        self.bias = linear.bias
        self.out_features = linear.out_features

    def forward(self, inputs: Tensor) -> Tensor:
        product = inputs @ self.weight_transposed
        return product if self.bias is None else product + self.bias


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
    inputs = encoder_inputs(sample)
    export_module(network.encoder, inputs, graph_path(folder, ENCODER), _batch_axes(inputs))
    export_heads(network.head_modules, folder)
    if network.context:
        network.context.export(folder)
    vocabulary.tokenizer.save(str(folder / VOCABULARY_FILE), pretty=False)
    network.manifest.write(folder)
    share_embeddings(folder)


def export_heads(heads: Heads, folder: Path) -> None:
    """Write each head to a file, in which it gives log probabilities."""
    for name, head in heads.by_name.items():
        inputs: dict[str, NDArray[Any]] = {"states": np.zeros((2, 4, heads.width), np.float32)}
        for places in _PLACES.get(heads.descriptions[name].kind, ()):
            inputs[places] = np.zeros((2, 3), np.int64)
        with head.register_forward_hook(lambda _head, _inputs, scores: scores.log_softmax(-1)):
            export_module(head, inputs, graph_path(folder, name), _batch_axes(inputs))


def _batch_axes(inputs: Iterable[str]) -> Axes:
    by_piece = {"pieces", "shapes", "present"}
    return {x: {0: "sentences", 1: "pieces" if x in by_piece else f"{x}_length"} for x in inputs}


def export_module(
    module: nn.Module, sample: Mapping[str, NDArray[Any]], path: Path, axes: Axes | None = None
) -> None:
    """Write a module as an int8 ONNX file.

    `sample` names the arguments of `forward`, in order. By default, any of their axes may vary.
    """
    module = copy.deepcopy(module).eval()
    for parent in list(module.modules()):
        for name, child in parent.named_children():
            if isinstance(child, nn.Linear):
                setattr(parent, name, _NamedLinear(child))
            elif isinstance(child, nn.Embedding):
                setattr(parent, name, PackedEmbedding(child))
    axes = axes or {name: {n: f"{name}_{n}" for n in range(x.ndim)} for name, x in sample.items()}
    with TemporaryDirectory() as scratch, warnings.catch_warnings(action="ignore"):
        unquantised = Path(scratch) / path.name
        torch.onnx.export(
            module,
            tuple(map(torch.from_numpy, sample.values())),
            unquantised,
            input_names=list(sample),
            dynamic_axes=axes,
            opset_version=17,
            # An LSTM's weights can be quantised only once they are folded into constants.
            do_constant_folding=any(isinstance(each, nn.LSTM) for each in module.modules()),
            dynamo=False,
        )
        _quantise(unquantised, path)


def share_embeddings(folder: Path) -> None:
    """Move an encoder's table of word pieces out of its graph, which then takes it as an input.

    The table's file is named after its content, so networks with equal tables share one.
    """
    path = graph_path(folder, ENCODER)
    model = onnx.load(path)
    graph = model.graph
    for stored in graph.initializer:
        if WORD_EMBEDDINGS in stored.name and stored.name.endswith("_packed"):
            table = onnx.numpy_helper.to_array(stored)
            name = f"../{EMBEDDINGS}/{hashlib.sha256(table.tobytes()).hexdigest()[:16]}.npy"
            folder.with_name(EMBEDDINGS).mkdir(exist_ok=True)
            np.save(folder / name, table)
            for node in graph.node:
                node.input[:] = [EMBEDDINGS if x == stored.name else x for x in node.input]
            graph.input.append(
                onnx.helper.make_tensor_value_info(EMBEDDINGS, stored.data_type, table.shape)
            )
            graph.initializer.remove(stored)
            onnx.save(model, path)
            replace(Manifest.read(folder), embeddings=name).write(folder)
            return


def _quantise(source: Path, target: Path) -> None:
    """Copy an ONNX file, with the weights of its matrix products in 8 bits."""
    # The quantiser gives advice through the root logger.
    logging.disable(logging.WARNING)
    try:
        # With weights of 7 bits, sums cannot overflow on processors without VNNI.
        quantize_dynamic(
            source,
            target,
            op_types_to_quantize=["MatMul", "LSTM"],
            per_channel=True,
            reduce_range=True,
            weight_type=QuantType.QInt8,
        )
    finally:
        logging.disable(logging.NOTSET)
