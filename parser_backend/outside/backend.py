"""What plug-ins and endpoints have in common: they are asked in JSON, and may never answer."""

import time
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

import msgspec

from parser_backend.problem import InputError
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
    """Its message says what the backend did, without naming it."""


class StallError(BackendError):
    """A failure that takes time: a hang, or a crash with a new start."""


class _Answer(msgspec.Struct):
    annotations: list[Any]


class _Complaint(msgspec.Struct):
    error: str


class Backend(ABC):
    """`seconds` is how long one answer may take."""

    def __init__(self, name: str, seconds: float) -> None:
        self.name, self.seconds = name, seconds
        self._stalls = self._to_pass_over = 0
        self._stalled_at = 0.0

    @abstractmethod
    def exchange(
        self, product: str, sentences: Sequence[Sentence], given: Sequence[Mapping[str, Json]]
    ) -> bytes:
        """One request, and the JSON that answers it. Raises BackendError."""

    def ask(
        self, product: str, sentences: Sequence[Sentence], given: Sequence[Mapping[str, Json]]
    ) -> list[Any]:
        """One unchecked answer for each sentence."""
        self._spare_if_stalling(len(sentences))
        stalls, self._stalls = self._stalls, 0
        try:
            answer = self.exchange(product, sentences, given)
        except StallError:
            self._stalls, self._stalled_at = stalls + 1, time.monotonic()
            self._to_pass_over = 2 ** max(self._stalls - STALLS_BORNE, 0)
            raise
        answers = decode(answer, _Answer).annotations
        if len(answers) != len(sentences):
            counts = f"{len(answers)} for {len(sentences)}"
            raise BackendError(f"returned the wrong number of sentences: {counts}")
        return answers

    def late(self) -> StallError:
        return StallError(f"gave no answer within {self.seconds:g} s")

    def _spare_if_stalling(self, sentences: int) -> None:
        """Else a dead backend would take its full time over each sentence of a corpus."""
        recently = time.monotonic() - self._stalled_at < _FORGIVEN_AFTER_SECONDS
        if self._stalls >= STALLS_BORNE and recently and (self._to_pass_over or sentences > 1):
            self._to_pass_over -= sentences == 1
            raise BackendError(f"was not asked, having stalled {STALLS_BORNE} times in a row")


def decode(answer: bytes, shape: type[T]) -> T:
    if said := complaint(answer):
        raise BackendError(f"failed: {said}")
    try:
        return msgspec.json.decode(answer, type=shape)
    except (ValueError, RecursionError) as error:
        raise BackendError(f"gave a malformed answer: {quoted(str(error))}") from error


def complaint(answer: bytes) -> str:
    """What it says went wrong, if it says so."""
    try:
        return quoted(msgspec.json.decode(answer, type=_Complaint).error)
    except (ValueError, RecursionError):
        return ""


def quoted(words: str) -> str:
    r"""Another program's words, fit to be stored and shown on one line.

    >>> quoted("out of\n  memory\x00")
    'out of memory'
    """
    printable = "".join(c if c.isprintable() else " " for c in words[:_LONGEST_QUOTATION])
    return " ".join(printable.split()) + "…" * (len(words) > _LONGEST_QUOTATION)
