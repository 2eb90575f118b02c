"""External parsers as stages. They are asked in JSON, and their answers are checked."""

import time
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any, TypeVar

import msgspec

from parser_backend.item import Annotation
from parser_backend.layers import get_layer
from parser_backend.layers.base import Conventions, LabelSet, Layer
from parser_backend.pipeline.stages import PipelineStage, Work, is_layer
from parser_backend.problem import InputError
from parser_backend.retokenising import Retokenisation
from parser_backend.sentence import Json, Sentence

T = TypeVar("T")

USUAL_SECONDS = 30
LARGEST_ANSWER = 4 * 2**20
TOO_LARGE = f"sent more than {LARGEST_ANSWER // 2**20} MB"

STALLS_BORNE = 5
"""After so many in a row, it is asked about ever fewer sentences, until it answers again."""
_FORGIVEN_AFTER_SECONDS = 5
_LONGEST_QUOTATION = 300


class BackendError(InputError):
    """An external parser failed. The message says what it did, without naming it."""


class StallError(BackendError):
    """A failure that takes time, such as a hang, or that the next request would meet too."""


class _Answer(msgspec.Struct):
    annotations: list[Any]


class _Complaint(msgspec.Struct):
    error: str


class StallGuard:
    """Skips requests after repeated stalls, so that a dead program does not time out on each."""

    def __init__(self) -> None:
        self._stalls = self._to_pass_over = 0
        self._stalled_at, self._cause = 0.0, ""

    @contextmanager
    def asking(self, sentences: int) -> Iterator[None]:
        recently = time.monotonic() - self._stalled_at < _FORGIVEN_AFTER_SECONDS
        if self._stalls >= STALLS_BORNE and recently and (self._to_pass_over or sentences > 1):
            self._to_pass_over -= sentences == 1
            raise BackendError(
                f"was not asked, having stalled {STALLS_BORNE} times in a row: it {self._cause}"
            )
        stalls, self._stalls = self._stalls, 0
        try:
            yield
        except StallError as error:
            self._stalls, self._stalled_at, self._cause = stalls + 1, time.monotonic(), str(error)
            self._to_pass_over = 2 ** max(self._stalls - STALLS_BORNE, 0)
            raise


class Backend(ABC):
    """An external parser. `seconds` is how long one answer may take."""

    def __init__(self, name: str, seconds: float) -> None:
        self.name, self.seconds = name, seconds
        self._guard = StallGuard()

    @abstractmethod
    def exchange(
        self, product: str, sentences: Sequence[Sentence], given: Sequence[Mapping[str, Json]]
    ) -> bytes:
        """One request, and the JSON that answers it. Raises BackendError."""

    def ask(
        self, product: str, sentences: Sequence[Sentence], given: Sequence[Mapping[str, Json]]
    ) -> list[Any]:
        """Send one request, and return an unchecked answer for each sentence."""
        with self._guard.asking(len(sentences)):
            answer = self.exchange(product, sentences, given)
        answers = decode(answer, _Answer).annotations
        if len(answers) != len(sentences):
            counts = f"{len(answers)} for {len(sentences)}"
            raise BackendError(f"returned the wrong number of sentences: {counts}")
        return answers


def decode(answer: bytes, shape: type[T]) -> T:
    if said := complaint(answer):
        raise BackendError(f"failed: {said}")
    try:
        return msgspec.json.decode(answer, type=shape)
    except (ValueError, RecursionError) as error:
        raise BackendError(f"gave a malformed answer: {quoted(str(error))}") from error


def complaint(answer: bytes) -> str:
    """Extract the error message from an answer, or return the empty string."""
    try:
        return quoted(msgspec.json.decode(answer, type=_Complaint).error)
    except (ValueError, RecursionError):
        return ""


def quoted(words: str) -> str:
    r"""Shorten another program's message to one printable line.

    >>> quoted("out of\n  memory\x00")
    'out of memory'
    """
    printable = "".join(c if c.isprintable() else " " for c in words[:_LONGEST_QUOTATION])
    return " ".join(printable.split()) + "…" * (len(words) > _LONGEST_QUOTATION)


# A plug-in or an endpoint as a stage. Nothing that it says is used unchecked.


SENTENCES_PER_REQUEST = 16


@dataclass
class ExternalStage(PipelineStage):
    """A stage that asks an external parser.

    It cannot complete an annotation, so with `keep` it leaves one as it is.
    """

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
            value = read_answer(self.provides, answer, sentence)
        except InputError as error:
            first = quoted(str(error).partition("\n")[0])
            return InputError(f"`{self.name}` gave an invalid annotation: {first}")
        return Annotation(self.provides, value, author=self.name, predicted=True)


def _plain(work: Work, name: str) -> Json:
    provided: Annotation | Json = work.provided[name]
    if not isinstance(provided, Annotation):
        return provided
    if provided.value is None:
        raise InputError(f"its annotation on `{name}` cannot be read")
    return get_layer(name).write(provided.value, work.item.sentence)


def read_answer(
    name: str, text: object, sentence: Sentence, conventions: Conventions | None = None
) -> Any:
    """The value of another program's notation. Raises InputError with a line for each error.

    Without `conventions`, it may have labels of its own.
    """
    if not isinstance(text, str):
        raise InputError("it should be a string in the layer's notation")
    if "\0" in text:
        raise InputError("it holds a NUL character")
    layer = get_layer(name)
    try:
        return _checked(layer, text, sentence, conventions)
    except InputError:
        # A parser that read only the words knows nothing of spaces, or of tokens that hold several.
        for bare in (_spaced(sentence), Sentence.from_forms(sentence.words)):
            with suppress(InputError):
                same = tuple((word,) for word in range(len(sentence.words)))
                carried = layer.carry(
                    _checked(layer, text, bare, conventions), Retokenisation(bare, sentence, same)
                )
                return _checked(layer, layer.write(carried.value, sentence), sentence, conventions)
        raise


def _spaced(sentence: Sentence) -> Sentence:
    parts = {number: token.parts for number, token in enumerate(sentence.tokens)}
    return Sentence.from_forms((token.form for token in sentence.tokens), parts=parts)


def _checked(
    layer: Layer[Any], text: str, sentence: Sentence, conventions: Conventions | None
) -> Any:
    value = layer.read(text, sentence).value
    if conventions is None:
        used = {} if value is None else layer.labels(value)
        conventions = Conventions(label_sets={k: LabelSet(frozenset(v)) for k, v in used.items()})
    if errors := [
        f"line {problem.place.line}: {problem.message}" if problem.place else problem.message
        for problem in layer.read_and_check(text, sentence, conventions).problems
        if problem.severity == "error"
    ]:
        raise InputError("\n".join(errors))
    return value
