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
    """Checks a file's items. The labels that they use count as the corpus's own.

    With `model`, every annotation is that model's prediction, and an invalid one is left out.
    """

    conventions: dict[str, Conventions]
    summary: Summary
    model: str | None = None
    labels: LabelsInUse = field(default_factory=LabelsInUse)

    def admit(self, item: Item) -> Arrival:
        for problem in item.problems:
            self.summary.report(problem)
        sentence = item.sentence
        drafts = str(sentence.get(DRAFT_MARK) or "").split()
        contributions = [self._contribution(a, item, a.layer in drafts) for a in item.annotations]
        unmarked = [entry for entry in sentence.metadata if entry.key != DRAFT_MARK]
        if len(unmarked) < len(sentence.metadata):
            sentence = replace(sentence, metadata=tuple(unmarked))
        return Arrival(sentence, tuple(filter(None, contributions)), item.line)

    def _contribution(self, annotation: Annotation, item: Item, draft: bool) -> Contribution | None:
        layer = annotation.layer
        used = self.labels.add(layer, annotation.value)
        self.conventions[layer] = grown(self.conventions[layer], used)
        notation = Notation.of(annotation, item.sentence, self.conventions[layer])
        errors = [item.locate(p, annotation) for p in notation.problems if p.severity == "error"]
        if self.model and errors:
            self.summary.report(replace(errors[0], message=f"left out: {errors[0].message}"))
            self.summary.unusable += 1
            return None
        if self.model:
            return Contribution(
                annotation, notation, State.PREDICTED, (self.model, AuthorKind.MODEL)
            )
        for error in errors:
            message = f"kept as a draft: {error.message}"
            self.summary.report(replace(error, severity="warning", message=message))
        if annotation.predicted:
            state, kind = State.PREDICTED, AuthorKind.MODEL
        else:
            finished = notation.valid and not draft
            state, kind = State.DONE if finished else State.DRAFT, AuthorKind.IMPORTED
        author = (annotation.author or self.summary.name, kind)
        return Contribution(annotation, notation, state, author)
