"""A plug-in or an endpoint as a stage. Nothing that it says is used unchecked."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from parser_backend.item import Annotation
from parser_backend.layers import get_layer
from parser_backend.layers.base import Conventions, LabelSet, Layer
from parser_backend.outside.backend import Backend, BackendError, quoted
from parser_backend.problem import InputError
from parser_backend.retokenising import Retokenisation
from parser_backend.sentence import Json, Sentence
from parser_backend.stages import Stage, Work, is_layer

SENTENCES_PER_REQUEST = 16


@dataclass
class OutsideStage(Stage):
    """It cannot complete an annotation, so with `keep` it leaves one as it is."""

    backend: Backend
    provides: str
    requires: frozenset[str] = frozenset()
    keep: bool = False

    def __post_init__(self) -> None:
        self.name = self.backend.name

    def run(self, batch: Sequence[Work]) -> None:
        asked = []
        for work in batch:
            if self.keep and (kept := work.item.annotation(self.provides)):
                work.provided[self.provides] = kept
            else:
                asked.append(work)
        for start in range(0, len(asked), SENTENCES_PER_REQUEST):
            super().run(asked[start : start + SENTENCES_PER_REQUEST])

    def compute(self, batch: Sequence[Work]) -> Sequence[Any]:
        sentences = [work.item.sentence for work in batch]
        if not all(sentence.words for sentence in sentences):
            raise InputError("it has no tokens")
        given = [{name: _plain(work, name) for name in self.requires} for work in batch]
        try:
            answers = self.backend.ask(self.provides, sentences, given)
        except BackendError as error:
            raise InputError(f"`{self.name}` {error}") from error
        if not is_layer(self.provides):
            return answers
        return list(map(self._annotation, answers, sentences))

    def _annotation(self, answer: object, sentence: Sentence) -> Annotation | InputError:
        if answer is None:
            return InputError(f"`{self.name}` had no annotation for it")
        try:
            value = _value(self.provides, answer, sentence)
        except InputError as error:
            return InputError(f"`{self.name}` gave an invalid annotation: {quoted(str(error))}")
        return Annotation(self.provides, value, author=self.name, predicted=True)


def _plain(work: Work, name: str) -> Json:
    provided: Annotation | Json = work.provided[name]
    if not isinstance(provided, Annotation):
        return provided
    if provided.value is None:
        raise InputError(f"its annotation on `{name}` cannot be read")
    return get_layer(name).write(provided.value, work.item.sentence)


def _value(name: str, text: object, sentence: Sentence) -> Any:
    if not isinstance(text, str):
        raise InputError("it should be a string in the layer's notation")
    if "\0" in text:
        raise InputError("it holds a NUL character")
    layer = get_layer(name)
    try:
        return _checked(layer, text, sentence)
    except InputError:
        # A parser that read only the words knows nothing of spaces, or of tokens that hold several.
        for bare in (_spaced(sentence), Sentence.from_forms(sentence.words)):
            with suppress(InputError):
                same = tuple((word,) for word in range(len(sentence.words)))
                carried = layer.carry(
                    _checked(layer, text, bare), Retokenisation(bare, sentence, same)
                )
                return _checked(layer, layer.write(carried.value, sentence), sentence)
        raise


def _spaced(sentence: Sentence) -> Sentence:
    parts = {number: token.parts for number, token in enumerate(sentence.tokens)}
    return Sentence.from_forms((token.form for token in sentence.tokens), parts=parts)


def _checked(layer: Layer[Any], text: str, sentence: Sentence) -> Any:
    value = layer.read(text, sentence).value
    # Another parser may have labels of its own.
    used = {} if value is None else layer.labels(value)
    conventions = Conventions(label_sets={k: LabelSet(frozenset(v)) for k, v in used.items()})
    for problem in layer.review(text, sentence, conventions).problems:
        if problem.severity == "error":
            line = f"line {problem.place.line}: " if problem.place else ""
            raise InputError(line + problem.message)
    return value
