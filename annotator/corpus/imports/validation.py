"""Items from a file, read and checked so that the transaction that stores them can be short."""

from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from annotator.corpus.imports.plan import ImportPlan
from annotator.store.conventions import LabelsInUse, grown
from annotator.store.notation import Notation
from annotator.store.sentences import PackedSentence
from annotator.store.tables import State
from parser_backend.item import Annotation, Guess, Item
from parser_backend.layers.base import Conventions

DRAFT_MARK = "draft_layers"
"""The metadata key under which an export lists a sentence's unfinished layers."""


class StatedAuthor(NamedTuple):
    """An author as a file gives it. `name` is empty where it names nobody."""

    name: str
    is_model: bool


class ValidatedAnnotation(NamedTuple):
    layer: str
    text: str
    canonical: str | None
    state: State
    author: StatedAuthor
    guesses: dict[str, Guess]
    details: dict[str, Any]

    @property
    def notation(self) -> Notation:
        """Only the text of a value is written, and `state` already says whether it is valid."""
        return Notation(self.layer, self.text, None, self.canonical, ())


class ValidatedItem(NamedTuple):
    """An item that is ready to store. `words` is a hash of its words, or None without any."""

    sentence: PackedSentence
    words: int | None
    annotations: tuple[ValidatedAnnotation, ...]
    line: int | None


@dataclass
class Validator:
    """Checks a file's items, and counts them in `plan`. Their labels count as the corpus's own.

    If the plan has a model, every annotation is its prediction, and an invalid one is left out.
    """

    conventions: dict[str, Conventions]
    plan: ImportPlan
    labels: LabelsInUse = field(default_factory=LabelsInUse)
    authors: dict[StatedAuthor, set[str]] = field(default_factory=dict)
    """With the layers that each has annotated."""

    def validate(self, item: Item) -> ValidatedItem:
        for problem in item.problems:
            self.plan.report(problem)
        sentence = item.sentence
        drafts = str(sentence.get(DRAFT_MARK) or "").split()
        found = (self._validate_annotation(a, item, a.layer in drafts) for a in item.annotations)
        annotations = tuple(filter(None, found))
        for each in annotations:
            self.authors.setdefault(each.author, set()).add(each.layer)
            self.plan.annotations[each.layer] += 1
            self.plan.drafts += each.state is State.DRAFT
        words = hash(sentence.words) if sentence.words else None
        unmarked = [entry for entry in sentence.metadata if entry.key != DRAFT_MARK]
        if len(unmarked) < len(sentence.metadata):
            sentence = replace(sentence, metadata=tuple(unmarked))
        return ValidatedItem(PackedSentence.of(sentence), words, annotations, item.line)

    def _validate_annotation(
        self, annotation: Annotation, item: Item, draft: bool
    ) -> ValidatedAnnotation | None:
        layer, model = annotation.layer, self.plan.model
        used = self.labels.add(layer, annotation.value)
        self.conventions[layer] = grown(self.conventions[layer], used)
        notation = Notation.of(annotation, item.sentence, self.conventions[layer])
        errors = [item.locate(p, annotation) for p in notation.problems if p.severity == "error"]
        if model and errors:
            self.plan.report(replace(errors[0], message=f"left out: {errors[0].message}"))
            self.plan.unusable += 1
            return None
        for error in errors:
            message = f"kept as a draft: {error.message}"
            self.plan.report(replace(error, severity="warning", message=message))
        if model or annotation.predicted:
            state = State.PREDICTED
            author = StatedAuthor(model or annotation.author or self.plan.name, True)
        else:
            state = State.DONE if notation.valid and not draft else State.DRAFT
            author = StatedAuthor(annotation.author or "", False)
        guesses, details = dict(annotation.guesses), dict(annotation.metadata)
        return ValidatedAnnotation(
            layer, notation.text, notation.canonical, state, author, guesses, details
        )
