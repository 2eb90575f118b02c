"""Opening an ONNX file."""

from pathlib import Path

import onnxruntime

from parser_backend.problem import InputError


def open_session(path: Path) -> onnxruntime.InferenceSession:
    """It computes in its caller's thread, and can serve several."""
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = 1
    # An arena keeps the most that it ever held.
    options.enable_cpu_mem_arena = False
    options.log_severity_level = 4
    try:
        return onnxruntime.InferenceSession(path, options, providers=["CPUExecutionProvider"])
    except Exception as error:  # The errors of onnxruntime have no common base of their own.
        raise InputError(f"{path} cannot be loaded: {error}") from error
