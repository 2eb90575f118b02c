"""Asking a language model for one sentence at a time, until the layer's checks pass its answer."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from parser_backend.item import Annotation
from parser_backend.pipeline.external import BackendError, quoted, read_answer
from parser_backend.pipeline.language_model.chat import Chat, Message, PromptTooLongError, Usage
from parser_backend.pipeline.language_model.prompt import (
    Example,
    Given,
    Prompt,
    correction,
    notation_in,
)
from parser_backend.pipeline.stages import PipelineStage, Work
from parser_backend.problem import InputError
from parser_backend.sentence import Sentence

MOST_ANSWERS = 3
"""The first, and two after the checks' messages."""

_LEAST_TOKENS = 512
_TOKENS_PER_WORD = 64
_MORE_ROOM = 4
"""A reasoning model spends most of its tokens before it answers."""


@dataclass
class LanguageModelStage(PipelineStage):
    """`given` is asked about a sentence, with the answers so far. `count` gets the tokens used."""

    name: str
    chat: Chat
    prompt: Prompt
    given: Callable[[Sentence, Sequence[Example]], Given]
    count: Callable[[Sequence[Usage]], None]

    def __post_init__(self) -> None:
        self.provides, self._answered = self.prompt.layer.name, list[Example]()

    def run(self, batch: Sequence[Work]) -> None:
        # A batch that failed would be asked, and paid for, again.
        for work in batch:
            super().run([work])

    def compute(self, batch: Sequence[Work]) -> Sequence[Any]:
        return [self.predict(work.item.sentence) for work in batch]

    def predict(self, sentence: Sentence) -> Annotation:
        """Raises InputError if the model gives no valid annotation."""
        if not sentence.words:
            raise InputError("it has no tokens")
        given, used = self.given(sentence, self._answered), list[Usage]()
        try:
            try:
                value = self._converse(sentence, given, used, short=False)
            except PromptTooLongError:
                value = self._converse(sentence, given, used, short=True)
        except BackendError as error:
            raise InputError(f"`{self.name}` {error}") from None
        finally:
            self.count(used)
        self._answered.append(Example(sentence, self.prompt.layer.write(value, sentence)))
        return Annotation(self.provides, value, author=self.name, predicted=True)

    def _converse(self, sentence: Sentence, given: Given, used: list[Usage], *, short: bool) -> Any:
        asked, retry = self.prompt.messages(sentence, given, short=short), list[Message]()
        room, failure = _LEAST_TOKENS + _TOKENS_PER_WORD * len(sentence.words), ""
        for _ in range(MOST_ANSWERS):
            answer, is_cut_off = self.chat.complete([*asked, *retry], room, used)
            if is_cut_off:  # What there is of it may look whole, and lack half the sentence.
                failure, room = f"was cut off after {room:,} tokens", _MORE_ROOM * room
                continue
            try:
                return self._value(notation_in(answer), sentence)
            except InputError as error:
                first = quoted(str(error).partition("\n")[0])
                failure = f"gave an invalid annotation: {first}"
                earlier, retry = retry, correction(answer.strip() or "…", str(error))
            if retry == earlier:  # The same question would get the same answer.
                break
        raise BackendError(f"{failure} (asked {len(used)} times)")

    def _value(self, notation: str | None, sentence: Sentence) -> Any:
        """A person may leave things open for the parser, and a model may not."""
        if notation is None:
            raise InputError("the answer is empty")
        layer, conventions = self.prompt.layer, self.prompt.conventions
        value = read_answer(layer.name, notation, sentence, conventions)
        if self.prompt.described.get("never_empty") and value == layer.empty(sentence):
            raise InputError("it annotates nothing")
        if not layer.typed_in_fragments and layer.predictor().is_partial(value, sentence):
            problems = (problem.message for problem in layer.check(value, sentence, conventions))
            raise InputError("\n".join(problems) or "it leaves part of the sentence open")
        return value
