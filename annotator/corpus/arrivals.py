"""Items from a file, read and checked so that the transaction that stores them can be short."""

from dataclasses import dataclass, field, replace

from annotator.corpus.summary import Summary
from annotator.store.label_sets import LabelsInUse, grown
from annotator.store.notation import Notation
from annotator.store.tables import AuthorKind, State
from parser_backend.item import Annotation, Item
from parser_backend.layers.base import Conventions
from parser_backend.sentence import Sentence

DRAFT_MARK = "draft_layers"
"""The metadata key under which an export lists a sentence's unfinished layers."""


@dataclass(frozen=True)
class Contribution:
    annotation: Annotation
    notation: Notation
    state: State
    author: tuple[str, AuthorKind]


@dataclass(frozen=True)
class Arrival:
    sentence: Sentence
    contributions: tuple[Contribution, ...]
    line: int | None


@dataclass
class Inspection:
    """Checks a file's items. The labels that they use count as the corpus's own."""

    conventions: dict[str, Conventions]
    summary: Summary
    labels: LabelsInUse = field(default_factory=LabelsInUse)

    def admit(self, item: Item) -> Arrival:
        for problem in item.problems:
            self.summary.report(problem)
        drafts = str(item.sentence.get(DRAFT_MARK) or "").split()
        unmarked = tuple(entry for entry in item.sentence.metadata if entry.key != DRAFT_MARK)
        contributions = (self._contribution(a, item, a.layer in drafts) for a in item.annotations)
        return Arrival(replace(item.sentence, metadata=unmarked), tuple(contributions), item.line)

    def _contribution(self, annotation: Annotation, item: Item, draft: bool) -> Contribution:
        layer = annotation.layer
        used = self.labels.add(layer, annotation.value)
        self.conventions[layer] = grown(self.conventions[layer], used)
        notation = Notation.of(annotation, item.sentence, self.conventions[layer])
        for problem in notation.problems:
            if problem.severity == "error":
                located = item.locate(problem, annotation)
                self.summary.report(
                    replace(
                        located, severity="warning", message=f"kept as a draft: {problem.message}"
                    )
                )
        if annotation.predicted:
            state, kind = State.PREDICTED, AuthorKind.MODEL
        else:
            finished = notation.valid and not draft
            state, kind = State.DONE if finished else State.DRAFT, AuthorKind.IMPORTED
        author = (annotation.author or self.summary.name, kind)
        return Contribution(annotation, notation, state, author)
