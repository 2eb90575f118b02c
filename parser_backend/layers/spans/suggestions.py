"""What a span layer's editor suggests, the likeliest first. What has been `typed` narrows a list.

| Kind | Nodes | Offers | Hint | Value |
|---|---|---|---|---|
| `label` | words, or a span | the corpus's labels, those fit for the words first | meaning | the label |
| `help` | a span | the parts of its label | meaning | the part |
| `complete` | | labels after `=`, and else the words' names | | replaces `typed`, which ends at `offset` |

Typing also finds a label by a word of its meaning. All kinds work on unreadable text.
"""  # noqa: E501

from collections.abc import Sequence
from contextlib import suppress
from typing import TYPE_CHECKING

from parser_backend.layers.base import (
    Conventions,
    Query,
    Suggestion,
)
from parser_backend.layers.offsets import words_of
from parser_backend.layers.phrases import (
    PhraseError,
    Phrases,
    labelling_lines,
    narrowed,
    spell_name,
)
from parser_backend.layers.spans.value import (
    identified,
    words_named,
)
from parser_backend.problem import unknown_name
from parser_backend.sentence import Sentence

if TYPE_CHECKING:
    from parser_backend.layers.spans.layer import SpanLayer


KINDS = ("label", "help", "complete")


def suggest(
    layer: "SpanLayer", text: str, sentence: Sentence, query: Query, conventions: Conventions
) -> list[Suggestion]:
    if query.kind not in KINDS:
        raise unknown_name("query", query.kind, KINDS)
    meanings = layer.meanings(conventions)
    labels = [Suggestion(label, meaning, label) for label, meaning in meanings.items()]
    if query.kind == "complete":
        return _complete(layer, labels, text, sentence, query)
    if query.kind == "label":
        words = sorted(w for w in words_named(query.nodes) if w < len(sentence.words))
        return layer.offer(labels, sentence, words, query.typed)
    groups = identified(layer.read(text, sentence).value or ())
    chosen = (groups[node].label for node in query.nodes if node in groups)
    parts = (part for label in chosen for part in layer.parts(label))
    return [Suggestion(part, meanings.get(part, ""), part) for part in parts]


def matching(labels: Sequence[Suggestion], typed: str) -> list[Suggestion]:
    """Keep the labels that contain what is typed, and then those whose meaning does."""
    found = narrowed(labels, typed)
    return found + [s for s in labels if s not in found and typed.casefold() in s.hint.casefold()]


def _complete(
    layer: "SpanLayer", labels: Sequence[Suggestion], text: str, sentence: Sentence, query: Query
) -> list[Suggestion]:
    line = labelling_lines(text[: max(query.offset - len(query.typed), 0)])[-1]
    phrases, words = Phrases(sentence), tuple[int, ...]()
    if line.comment or line.name:
        return []
    if not line.is_target:
        return narrowed((Suggestion(name, "", name) for name in phrases.names), query.typed)
    with suppress(PhraseError):
        words = words_of(phrases.read(line.words))
    offered = layer.offer(labels, sentence, words, query.typed)
    return [label._replace(value=spell_name(label.value)) for label in offered]
