"""An ONNX file, and running it."""

from collections.abc import Callable, Mapping
from functools import cached_property
from pathlib import Path
from threading import Lock
from typing import Any, TypeAlias

import numpy as np
import onnxruntime
from numpy.typing import NDArray

from parser_backend.model.rewriting import PADDING, rewritten
from parser_backend.problem import InputError

Inputs: TypeAlias = Mapping[str, NDArray[Any] | Callable[[], NDArray[Any]]]
"""Arrays by name. One that is costly to make may be given as a function."""

_SLOWER_WHEN_FUSED = ["SkipLayerNormFusion"]
"""The fused kernel is not vectorised, and takes a sixth of the encoder's time."""
_CPU, _GPU = "CPUExecutionProvider", "CUDAExecutionProvider"
_NO_PADDING = np.zeros(1, np.int64)


def has_gpu() -> bool:
    """Whether the installed onnxruntime is the one for NVIDIA's GPUs, `onnxruntime-gpu`."""
    return _GPU in onnxruntime.get_available_providers()


class Session:
    """An ONNX session that opens on first use, runs in its caller's thread, and is thread-safe.

    One that `is_large` runs on a GPU, if there is one. A head's calls are too short to gain by it.
    """

    def __init__(self, path: Path, *, is_large: bool = False, up_to: str = "") -> None:
        self._path, self._is_large, self._up_to = path, is_large, up_to
        self._opened: onnxruntime.InferenceSession | None = None
        self._opening = Lock()

    def open(self) -> onnxruntime.InferenceSession:
        with self._opening:
            if self._opened is None:
                self._opened = _open(self._path, self._up_to, self._is_large and has_gpu())
            return self._opened

    @cached_property
    def input_names(self) -> list[str]:
        return [each.name for each in self.open().get_inputs()]

    def run(self, inputs: Inputs) -> list[NDArray[np.float32]]:
        """Run the graph on the inputs that it declares. Models differ in which those are."""
        inputs = {PADDING: _NO_PADDING, **inputs}
        wanted = ((name, inputs[name]) for name in self.input_names)
        arrays = {name: value() if callable(value) else value for name, value in wanted}
        return list(self.open().run(None, arrays))


def _open(path: Path, up_to: str, on_gpu: bool) -> onnxruntime.InferenceSession:
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = 1
    # An arena keeps the most that it ever held, and a pattern is kept for each shape of input.
    options.enable_cpu_mem_arena = options.enable_mem_pattern = False
    options.log_severity_level = 4
    try:
        # CUDA has no kernels for the products in integers.
        model, providers = rewritten(path, in_floats=on_gpu, up_to=up_to), [_GPU] * on_gpu + [_CPU]
        session = onnxruntime.InferenceSession(
            model, options, providers, disabled_optimizers=_SLOWER_WHEN_FUSED
        )
    except Exception as error:  # The errors of onnxruntime have no common base of their own.
        raise InputError(f"{path} cannot be loaded: {error}") from error
    # The session would keep a copy of the model, in case it has to open it again.
    session.disable_fallback()
    session._model_bytes = None
    has_no_device = on_gpu and _GPU not in session.get_providers()
    return _open(path, up_to, on_gpu=False) if has_no_device else session
