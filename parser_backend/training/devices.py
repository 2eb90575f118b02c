"""Where torch computes: on a GPU if there is one, and otherwise on the processor's cores."""

from contextlib import AbstractContextManager, nullcontext
from functools import cache

import torch


@cache
def best_device() -> torch.device:
    if torch.cuda.is_available():
        return torch.device("cuda")
    return torch.device("mps" if torch.backends.mps.is_available() else "cpu")


def making_tensors_on(device: torch.device) -> AbstractContextManager[object]:
    """Put new tensors on a device, including those of `torch.as_tensor`."""
    # The context slows every call a little, and the processor needs none.
    return nullcontext() if device.type == "cpu" else device


def fast_arithmetic() -> torch.autocast:
    """Use bf16 where the hardware has it. Emulated, it is slower than fp32."""
    if best_device().type == "cuda":
        return torch.autocast("cuda", torch.bfloat16, torch.cuda.is_bf16_supported(False))
    return torch.autocast("cpu", enabled=torch.cpu._is_avx512_bf16_supported())


def use_threads(threads: int | None) -> None:
    """Set the number of threads. Without a number, torch's own choice stays."""
    if threads:
        torch.set_num_threads(threads)
    # Arithmetic on denormal numbers, which tiny gradients are, is many times slower.
    torch.set_flush_denormal(True)
