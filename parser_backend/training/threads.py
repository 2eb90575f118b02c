"""How torch uses the processor."""

import torch


def use_threads(threads: int | None) -> None:
    """Without a number, torch's own choice stays."""
    if threads:
        torch.set_num_threads(threads)
    # Arithmetic on denormal numbers, which tiny gradients are, is many times slower.
    torch.set_flush_denormal(True)
