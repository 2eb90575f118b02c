"""Exported int8 files back to weights, from which training can go on."""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import onnx
import torch
from numpy.typing import NDArray
from torch import nn

from parser_backend.model.manifest import EMBEDDINGS, Manifest
from parser_backend.model.pieces import read_embeddings
from parser_backend.problem import InputError

Weights: TypeAlias = dict[str, NDArray[np.float32]]

WORD_EMBEDDINGS = "word_embeddings"
"""Part of the name of an encoder's table of word pieces."""

_TRANSPOSED = "_transposed"
_GATES = [0, 2, 3, 1]
"""Where ONNX has an LSTM's input, forget, cell and output gates, which is torch's order."""


def restore(module: nn.Module, path: Path, weights: Weights | None = None) -> None:
    """Give a module the weights of its file. The rows of new labels, which come last, stay."""
    weights = weights or read_weights(path)
    for name, parameter in module.named_parameters():
        old = weights.get(name)
        if old is None or old.shape[1:] != parameter.shape[1:] or len(old) > len(parameter):
            raise InputError(f"{path} cannot be trained on: another version wrote its `{name}`")
        parameter.data[: len(old)] = torch.tensor(old)


def read_weights(path: Path) -> Weights:
    """The weights in an exported file as floats, under the names that torch gives them."""
    try:
        graph = onnx.load(path).graph
    except Exception as error:  # Protobuf's errors have no common base with those of files.
        raise InputError(f"{path} cannot be loaded: {error}") from error
    stored = {each.name: onnx.numpy_helper.to_array(each) for each in graph.initializer}
    if any(each.name == EMBEDDINGS for each in graph.input):
        scales = next(name for name in stored if WORD_EMBEDDINGS in name)
        table = read_embeddings(path.parent / Manifest.read(path.parent).embeddings)
        stored[scales.replace("_scale", "_packed")] = table
    # The exporter stores equal weights once, and gives the copies their names by Identity.
    for node in graph.node:
        if node.op_type == "Identity" and node.input[0] in stored:
            stored[node.output[0]] = stored[node.input[0]]
    weights = {}
    for stored_name in stored:
        name, values = _plain_name(stored_name), _dequantised(stored_name, stored)
        weights[name.removesuffix(_TRANSPOSED)] = values.T if _TRANSPOSED in name else values
    for node in graph.node:
        for name, values in _unnamed(node, weights):
            weights.setdefault(f"{_module_of(node.name)}.{name}", values)
    return weights


def _plain_name(stored_name: str) -> str:
    return stored_name.removesuffix("_quantized").removesuffix("_packed")


def _dequantised(stored_name: str, stored: Mapping[str, NDArray[Any]]) -> NDArray[np.float32]:
    name, values = _plain_name(stored_name), stored[stored_name].astype(np.float32)
    if name == stored_name:
        return values
    scales = stored[f"{name}_scale"]
    zeros = stored.get(f"{name}_zero_point", np.zeros_like(scales))
    if values.ndim == 3:  # An LSTM's, by direction, input and column.
        scales, zeros = scales[:, None], zeros[:, None]
    floats: NDArray[np.float32] = (values - zeros) * scales
    return floats


def _unnamed(node: onnx.NodeProto, weights: Weights) -> Iterator[tuple[str, NDArray[np.float32]]]:
    """The exporter folds matrices into constants, which only the node that uses them can place."""
    if node.op_type == "MatMulInteger" and _plain_name(node.input[1]) in weights:
        yield "weight", weights[_plain_name(node.input[1])].T
    if node.op_type == "DynamicQuantizeLSTM":
        inputs, recurrent, biases = (weights[_plain_name(name)] for name in node.input[1:4])
        names = ("weight_ih", "weight_hh", "bias_ih", "bias_hh")
        for way, suffix in enumerate(("_l0", "_l0_reverse")):
            arrays = (inputs[way].T, recurrent[way].T, *np.split(biases[way], 2))
            for name, array in zip(names, arrays, strict=True):
                yield name + suffix, np.concatenate([np.split(array, 4)[gate] for gate in _GATES])


def _module_of(node_name: str) -> str:
    """
    >>> _module_of("/layers.0/mixing/mixing.1/MatMul_quant")
    'layers.0.mixing.1'
    """
    scopes = re.sub(r"/([^/]+)/\1\.", r"/\1.", node_name).split("/")
    return ".".join(scopes[1:-1])
