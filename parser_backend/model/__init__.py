"""The networks at run time: words in, scores out, with no need of torch."""

from parser_backend.model.scores import LabelScores, Scores

__all__ = ["LabelScores", "Scores"]
