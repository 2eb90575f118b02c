"""Items cut into sentences and tokens, by any way of segmenting plain strings."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import TypeAlias

from parser_backend.item import Item
from parser_backend.sentence import Token
from parser_backend.tokenising.passages import passages
from parser_backend.tokenising.spans import Span, moved

Segmenter: TypeAlias = Callable[[Sequence[str]], Iterable[Iterable[Sequence[Token]]]]
"""Gives for each text the tokens of each of its sentences."""


def segment_items(items: Sequence[Item], segmenter: Segmenter) -> Iterator[Item]:
    """Split running text into sentences, and tokenise each sentence that has no tokens."""
    stretches = [_stretches(item) for item in items]
    texts = [
        item.sentence.text[start:end]
        for item, spans in zip(items, stretches, strict=True)
        for start, end in spans
    ]
    segmented = iter(segmenter(texts) if texts else ())
    for item, spans in zip(items, stretches, strict=True):
        found = [moved(tokens, start) for start, _ in spans for tokens in next(segmented)]
        if item.sentence.tokens:
            yield item
        elif item.running_text:
            yield from _sentence_items(item, found)
        else:
            tokens = tuple(token for sentence in found for token in sentence)
            yield replace(item, sentence=replace(item.sentence, tokens=tokens))


def _stretches(item: Item) -> list[Span]:
    text = item.sentence.text
    if item.sentence.tokens or not text.strip():
        return []
    return list(passages(text)) if item.running_text else [(0, len(text))]


def _sentence_items(paragraph: Item, sentences: Sequence[Sequence[Token]]) -> Iterator[Item]:
    """Each sentence inherits the paragraph's metadata; the first also takes its problems."""
    whole = paragraph.sentence
    later_metadata = tuple(f for f in whole.metadata if not f.key.startswith(("newpar", "newdoc")))
    lines = counted_to = 0
    for number, tokens in enumerate(sentences, 1):
        start, end = tokens[0].start, tokens[-1].end
        lines, counted_to = lines + whole.text.count("\n", counted_to, start), start
        sentence = replace(
            whole,
            text=whole.text[start:end],
            tokens=moved(tokens, -start),
            id=f"{whole.id}-{number}" if whole.id and len(sentences) > 1 else whole.id,
            metadata=whole.metadata if number == 1 else later_metadata,
        )
        line = None if paragraph.line is None else paragraph.line + lines
        yield Item(sentence, line=line, problems=paragraph.problems if number == 1 else ())
