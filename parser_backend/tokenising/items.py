"""Items cut into sentences and tokens, by any way of segmenting plain strings."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain
from typing import TypeAlias

from parser_backend.item import Item
from parser_backend.limits import LONGEST_TEXT
from parser_backend.sentence import Field, Sentence, Token
from parser_backend.tokenising.boundaries import corrected, ends_sentence, known_boundaries
from parser_backend.tokenising.passages import passages
from parser_backend.tokenising.spans import Span, moved

Segmenter: TypeAlias = Callable[[Sequence[str]], Iterable[Iterable[Sequence[Token]]]]
"""Gives for each text the tokens of each of its sentences."""

_LONGEST_POST = 280
_CHARACTERS_AT_ONCE = 8000
_LIKELY_BREAKS = tuple(map(re.compile, (r"\n\s*\n", r"[.!?]\s+|[。！？।؟](?=\w)", r"\s+")))
_SPACE = re.compile(r"\s+|\Z")


def in_parts(items: Iterable[Item]) -> Iterator[Item]:
    """Long running text as several paragraphs, so that memory does not grow with its length."""
    for item in items:
        whole = item.sentence
        if not item.running_text or whole.tokens or len(whole.text) <= _CHARACTERS_AT_ONCE:
            yield item
            continue
        line = item.line
        for number, text in enumerate(_parts(whole.text), 1):
            id_ = whole.id and f"{whole.id}-{number}"
            part = replace(whole, text=text, id=id_, metadata=_metadata(whole, number))
            problems = item.problems if number == 1 else ()
            if len(text) > LONGEST_TEXT:  # One word, and no sentence can hold it.
                word = Token(text.strip(), 0, len(text.strip()))
                part = replace(part, text=word.form, tokens=(word,))
            yield Item(part, running_text=not part.tokens, line=line, problems=problems)
            line = line and line + text.count("\n")


def segment_items(
    items: Sequence[Item], segmenter: Segmenter, keeps_posts: bool = False
) -> Iterator[Item]:
    """Split running text into sentences, and tokenise each sentence that has no tokens.

    With `keeps_posts`, a line that could be a post stays whole, however many utterances it has.
    """
    stretches = [
        [(start, item.sentence.text[start:end]) for start, end in _stretches(item)]
        for item in items
    ]
    texts = [text for each in stretches for _, text in each]
    segmented = iter(segmenter(texts) if texts else ())
    for item, own in zip(items, stretches, strict=True):
        found: list[Sequence[Token]] = []
        for start, text in own:
            sentences = next(segmented)
            if not item.running_text or (keeps_posts and _could_be_post(text, item)):
                found.append(moved(chain.from_iterable(sentences), start))
            else:
                found += (moved(tokens, start) for tokens in corrected(text, sentences))
        if item.sentence.tokens:
            yield item
        elif item.running_text:
            yield from _sentence_items(item, found)
        else:
            yield replace(item, sentence=replace(item.sentence, tokens=tuple(chain(*found))))


def _parts(text: str) -> Iterator[str]:
    start = 0
    while start < len(text):
        end = _end_of_part(text, start)
        yield text[start:end]
        start = end


def _end_of_part(text: str, start: int) -> int:
    """The surest break between two sentences that is within reach."""
    window = text[start : start + _CHARACTERS_AT_ONCE]
    if start + len(window) == len(text):
        return len(text)
    known = known_boundaries(window)
    certain = [offset for offset, begins in known.items() if begins]
    likely = ([m.end() for m in kind.finditer(window)] for kind in _LIKELY_BREAKS)
    for offsets in chain([certain], likely):
        if allowed := [offset for offset in offsets if known.get(offset, True)]:
            return start + max(allowed)
    return next(_SPACE.finditer(text, start + 1)).end()


def _could_be_post(text: str, item: Item) -> bool:
    """Not if a file's reader found it to be a paragraph, and it has the looks of one."""
    is_prose = item.sentence.origin == "text" and not text[0].islower() and ends_sentence(text)
    return len(text) <= _LONGEST_POST and len(text.splitlines()) == 1 and not is_prose


def _metadata(paragraph: Sentence, number: int) -> tuple[Field, ...]:
    """Only its first part opens a paragraph or a document."""
    fields = paragraph.metadata
    return tuple(f for f in fields if number == 1 or not f.key.startswith(("newpar", "newdoc")))


def _stretches(item: Item) -> list[Span]:
    text = item.sentence.text
    if item.sentence.tokens or not text.strip():
        return []
    return list(passages(text)) if item.running_text else [(0, len(text))]


def _sentence_items(paragraph: Item, sentences: Sequence[Sequence[Token]]) -> Iterator[Item]:
    """Each sentence inherits the paragraph's metadata; the first also takes its problems."""
    whole = paragraph.sentence
    lines = counted_to = 0
    for number, tokens in enumerate(sentences, 1):
        start, end = tokens[0].start, tokens[-1].end
        lines, counted_to = lines + whole.text.count("\n", counted_to, start), start
        sentence = replace(
            whole,
            text=whole.text[start:end],
            tokens=moved(tokens, -start),
            id=f"{whole.id}-{number}" if whole.id and len(sentences) > 1 else whole.id,
            metadata=_metadata(whole, number),
        )
        line = None if paragraph.line is None else paragraph.line + lines
        yield Item(sentence, line=line, problems=paragraph.problems if number == 1 else ())
