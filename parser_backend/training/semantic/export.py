"""A layer's trained head to an int8 ONNX file."""

import copy
import warnings
from pathlib import Path
from tempfile import TemporaryDirectory

import torch
from torch import nn

from parser_backend.model.semantic.heads import Arrays
from parser_backend.training.export import PackedEmbedding, quantise


def export_head(head: nn.Module, sample: Arrays, path: Path) -> None:
    """`sample` names the arguments of `forward`, in order. Any of their axes may vary later."""
    head = copy.deepcopy(head).eval()
    for parent in list(head.modules()):
        for name, child in parent.named_children():
            if isinstance(child, nn.Embedding):
                setattr(parent, name, PackedEmbedding(child))
    axes = {
        name: {axis: f"{name}_{axis}" for axis in range(array.ndim)}
        for name, array in sample.items()
    }
    with TemporaryDirectory() as scratch, warnings.catch_warnings(action="ignore"):
        unquantised = Path(scratch) / path.name
        torch.onnx.export(
            head,
            tuple(map(torch.from_numpy, sample.values())),
            unquantised,
            input_names=list(sample),
            dynamic_axes=axes,
            opset_version=17,
            dynamo=False,
        )
        quantise(unquantised, path, ["MatMul", "LSTM"])
