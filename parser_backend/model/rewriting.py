"""Rewriting an exported graph as it is loaded, so that a sentence's scores ignore its batch.

The files hold onnxruntime's dynamic quantisation, which picks one scale for all the activations of
a batch. Here each row gets its own. Doing this on loading serves every model, whenever it was made.
"""

import importlib.util
from collections.abc import Iterator, Sequence
from functools import cache
from importlib.machinery import PathFinder
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from onnx import GraphProto, NodeProto

PADDING = "padding"
"""An input that a graph with an LSTM gains: by sequence, how many of its last places are empty."""

_LARGEST_FLOAT_MATRIX = 20_000
"""In weights. Quantising the rows for a smaller product takes longer than it saves."""
_LARGEST_FLOAT_TABLE = 100_000
_CONTRIB = "com.microsoft"
_TYPES = {1: np.float32, 2: np.uint8, 3: np.int8, 6: np.int32, 7: np.int64}
_TYPE_NUMBERS = {np.dtype(kind): number for number, kind in _TYPES.items()}


@cache
def _messages() -> Any:
    """Load ONNX's message classes alone, since the whole package takes half a second to import."""
    package = importlib.util.find_spec("onnx")
    spec = package and PathFinder.find_spec("onnx_ml_pb2", package.submodule_search_locations)
    if not spec or not spec.loader:
        raise ModuleNotFoundError("No module named 'onnx'")
    spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
    return module


def rewritten(path: Path, *, in_floats: bool = False, up_to: str = "") -> bytes:
    """Give a file's model with its graph rewritten. `in_floats` leaves no product in integers.

    `up_to` ends the name of a weight: the node that uses it then gives the only output.
    """
    model = _messages().ModelProto.FromString(path.read_bytes())
    if up_to:
        [last] = (node for node in model.graph.node if any(x.endswith(up_to) for x in node.input))
        del model.graph.output[1:]
        model.graph.output[0].name = last.output[0]
        model.graph.output[0].type.tensor_type.ClearField("shape")
    _Rewriter(model.graph, np.inf if in_floats else _LARGEST_FLOAT_MATRIX).rewrite()
    if all(each.domain != _CONTRIB for each in model.opset_import):
        model.opset_import.add(domain=_CONTRIB, version=1)
    return bytes(model.SerializeToString())


class _Rewriter:
    """Replaces the node that ends each known pattern, and then drops what is no longer used."""

    def __init__(self, graph: "GraphProto", largest_float_matrix: float) -> None:
        self._graph, self._largest = graph, largest_float_matrix
        self._stored = {each.name: each for each in graph.initializer}
        self._makers = {output: node for node in graph.node for output in node.output}
        self._quantised: dict[str, tuple[str, str]] = {}
        self._nodes: list[NodeProto] = []

    def rewrite(self) -> None:
        rules = {
            "Mul": (self._product, self._embedding),
            "GatherElements": (self._whole_rows,),
            "DynamicQuantizeLSTM": (self._lstm,),
        }
        for node in self._graph.node:
            if not any(rule(node) for rule in rules.get(node.op_type, ())):
                self._nodes.append(node)
        needed = {each.name for each in self._graph.output}
        kept = list(_needed(self._nodes, needed))[::-1]
        count = len(self._graph.node)
        self._graph.node.extend(kept)
        del self._graph.node[:count]
        for place in reversed(range(len(self._graph.initializer))):
            if self._graph.initializer[place].name not in needed:
                del self._graph.initializer[place]

    def _product(self, node: "NodeProto") -> bool:
        """A matrix product in integers, which `node` scales back to floats."""
        product = self._maker(node.input[0], "Cast", "MatMulInteger")
        quantiser = product and self._maker(product.input[0], "DynamicQuantizeLinear")
        if not product or not quantiser or product.input[1] not in self._stored:
            return False
        rows, weights, zeros = quantiser.input[0], product.input[1], product.input[3]
        scales = weights.removesuffix("_quantized") + "_scale"
        if np.prod(self._stored[weights].dims) <= self._largest or self._array(zeros).any():
            floats = (self._array(weights) - self._array(zeros)) * self._array(scales)
            self._add("MatMul", [rows, self._constant(floats)], node.output)
        else:
            steps, peaks = self._by_row(rows)
            inputs = [steps, weights, self._constant(np.float32(1 / 127)), scales]
            inputs.append(self._constant(np.uint8(128)))
            unscaled = self._add("MatMulIntegerToFloat", inputs, domain=_CONTRIB)
            self._add("Mul", [unscaled, peaks], node.output)
        return True

    def _by_row(self, rows: str) -> tuple[str, str]:
        """Quantise each row by its largest magnitude. A row of zeros is later multiplied by 0."""
        if rows not in self._quantised:
            peaks = self._add("ReduceMax", [self._add("Abs", [rows])], axes=[-1])
            scales = self._add("Reshape", [peaks, self._constant(np.array([-1]))])
            scales = self._add("Mul", [scales, self._constant(np.float32(1 / 127))])
            zeros = [self._constant(np.uint8(128)), self._add("Shape", [scales])]
            inputs = [self._add("Flatten", [rows], axis=-1), scales, self._add("Expand", zeros)]
            steps = self._add("QuantizeLinear", inputs, axis=0)
            self._quantised[rows] = self._add("Reshape", [steps, self._add("Shape", [rows])]), peaks
        return self._quantised[rows]

    def _embedding(self, node: "NodeProto") -> bool:
        """A small table of integers with a scale for each row becomes one of floats."""
        steps = self._maker(node.input[0], "Cast", "Gather")
        scales = self._maker(node.input[1], "Gather")
        if not steps or not scales or steps.input[1] != scales.input[1]:
            return False
        table, factors = steps.input[0], scales.input[0]
        is_stored = table.endswith("_packed") and {table, factors} <= self._stored.keys()
        if not is_stored or np.prod(self._stored[table].dims) > _LARGEST_FLOAT_TABLE:
            return False
        floats = self._constant(self._array(table) * self._array(factors))
        self._add("Gather", [floats, steps.input[1]], node.output)
        return True

    def _whole_rows(self, node: "NodeProto") -> bool:
        """Picking states by place copies rows, where the exporter looks up each number."""
        places = self._maker(node.input[1], "Expand", "Unsqueeze")
        axes = places and self._maker(places.input[1], "Constant")
        if not places or not axes or [each.i for each in node.attribute] != [1]:
            return False
        if np.frombuffer(axes.attribute[0].t.raw_data, np.int64).tolist() not in ([-1], [2]):
            return False
        self._add("GatherND", [node.input[0], places.output[0]], node.output, batch_dims=1)
        return True

    def _lstm(self, node: "NodeProto") -> bool:
        """An LSTM runs in floats, since its integer kernel has one scale for all sequences."""
        words, inward, recurrent, biases, _, *states = node.input[:8]
        matrices = []
        for name, scales, zeros in (inward, *node.input[8:10]), (recurrent, *node.input[10:12]):
            steps = self._array(name) - self._array(zeros)[:, None]
            floats = steps * self._array(scales)[:, None]
            matrices.append(self._constant(floats.transpose(0, 2, 1)))
        if all(each.name != PADDING for each in self._graph.input):
            padding = self._graph.input.add(name=PADDING)
            padding.type.tensor_type.elem_type = _TYPE_NUMBERS[np.dtype(np.int64)]
            padding.type.tensor_type.shape.dim.add(dim_param="sequences")
        lengths = self._add("Sub", [self._add("Shape", [words], end=1), PADDING])
        lengths = self._add("Expand", [lengths, self._add("Shape", [words], start=1, end=2)])
        lengths = self._add("Cast", [lengths], to=_TYPE_NUMBERS[np.dtype(np.int32)])
        self._add("LSTM", [words, *matrices, biases, lengths, *states], node.output)
        self._nodes[-1].attribute.extend(node.attribute)
        return True

    def _maker(self, name: str, *operators: str) -> "NodeProto | None":
        """Follow first inputs back from a value, through nodes of these kinds, to the last one."""
        node = self._makers.get(name)
        if node is None or node.op_type != operators[0]:
            return None
        return self._maker(node.input[0], *operators[1:]) if operators[1:] else node

    def _array(self, name: str) -> NDArray[np.float32]:
        stored = self._stored[name]
        values = np.frombuffer(stored.raw_data, _TYPES[stored.data_type])
        listed = values if len(values) else np.array([*stored.float_data, *stored.int32_data])
        return listed.astype(np.float32).reshape(tuple(stored.dims))

    def _constant(self, values: "NDArray[Any] | np.generic") -> str:
        name = f"constant {len(self._graph.initializer)}"
        kind = _TYPE_NUMBERS[values.dtype]
        self._graph.initializer.add(
            name=name, dims=values.shape, data_type=kind, raw_data=values.tobytes()
        )
        return name

    def _add(
        self,
        operator: str,
        inputs: Sequence[str],
        outputs: Sequence[str] = (),
        domain: str = "",
        **attributes: int | list[int],
    ) -> str:
        """Append a node, and give the name of its first output."""
        name, messages = f"{operator} {len(self._nodes)}", _messages()
        node = messages.NodeProto(
            name=name, op_type=operator, input=inputs, output=outputs or [name], domain=domain
        )
        for key, value in attributes.items():
            if isinstance(value, int):
                node.attribute.add(name=key, type=messages.AttributeProto.INT, i=value)
            else:
                node.attribute.add(name=key, type=messages.AttributeProto.INTS, ints=value)
        self._nodes.append(node)
        return str(node.output[0])


def _needed(nodes: Sequence["NodeProto"], needed: set[str]) -> Iterator["NodeProto"]:
    """Yield, last first, the nodes that the `needed` values come from, and add their inputs."""
    for node in reversed(nodes):
        if not needed.isdisjoint(node.output):
            needed.update(node.input)
            needed.discard("")
            # An `If` reads values of the graph around it by name.
            for branch in (each.g for each in node.attribute if each.HasField("g")):
                outputs = {each.name for each in branch.output}
                needed.update(*(x.input for x in _needed(branch.node, outputs)), outputs)
            yield node
