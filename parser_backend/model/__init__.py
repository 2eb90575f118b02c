"""The networks at run time: words in, scores out, with no need of torch."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from parser_backend.model.network import LabelScores, Scores

__all__ = ["LabelScores", "Scores"]


if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        """Import the score types lazily, so that commands that only name a model skip NumPy."""
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from parser_backend.model import network

        return getattr(network, name)
