"""The account that an import gives of itself."""

from collections import Counter
from dataclasses import dataclass, field

from annotator.counting import count_of
from parser_backend.layers import get_layer
from parser_backend.problem import Problem

MOST_PROBLEMS = 1000


@dataclass
class Summary:
    """`share` is how much of the file has been read. `problems` holds the first MOST_PROBLEMS.

    `model` is given if the file's annotations are that model's predictions.
    """

    name: str
    format: str
    model: str | None = None
    share: float = 0.0
    document_id: int | None = None
    duplicate_of: str | None = None
    sentences: int = 0
    matched: int = 0
    kept_apart: int = 0
    unchanged: int = 0
    revised: int = 0
    annotations: Counter[str] = field(default_factory=Counter)
    drafts: int = 0
    problems: list[Problem] = field(default_factory=list)
    unlisted: int = 0
    lost: int = 0
    unusable: int = 0

    def report(self, problem: Problem) -> None:
        if len(self.problems) < MOST_PROBLEMS:
            self.problems.append(problem)
        else:
            self.unlisted += 1

    @property
    def uneventful(self) -> bool:
        return self.duplicate_of is None and not self.problems and not self.remarks()

    def headline(self) -> str:
        if self.duplicate_of is not None:
            return f"{self.name} was already imported as {self.duplicate_of}: nothing was added"
        noun = "prediction" if self.model else "annotation"
        brought = [
            count_of(number, f"{get_layer(layer).title} {noun}")
            for layer, number in self.annotations.items()
        ]
        counts = ", ".join([count_of(self.sentences, "new sentence"), *brought])
        by = f" by {self.model}" if self.model and brought else ""
        return f"{self.name} ({self.format}): {counts}{by}"

    def remarks(self) -> list[str]:
        same = "words" if self.model else "id and words"
        counted = (
            (self.matched, "item", f"joined the sentence with the same {same}"),
            (self.kept_apart, "item", "kept apart, having a known id but other words"),
            (self.unchanged, "annotation", "already there, and not added again"),
            (self.revised, "annotation", "added as a later revision by the same author"),
            (self.drafts, "annotation", "kept as draft, to be mended"),
            (self.lost, "item", "not imported, being unreadable"),
            (self.unusable, "prediction", "left out, being invalid or for other tokens"),
            (self.unlisted, "further problem", "not listed"),
        )
        return [f"{count_of(number, noun)} {fate}" for number, noun, fate in counted if number]
