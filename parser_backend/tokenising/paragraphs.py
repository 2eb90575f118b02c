"""Cutting items into passages at line breaks, and into sentences and tokens by any segmenter."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, groupby, pairwise
from statistics import median_high
from typing import TypeAlias

import regex

from parser_backend.item import Item
from parser_backend.limits import LONGEST_TEXT
from parser_backend.sentence import Field, Sentence, Token
from parser_backend.tokenising.boundaries import corrected, ends_sentence, known_boundaries
from parser_backend.tokenising.rules import EMOJI, EMOTICON, HASHTAG, UNSPACED, Span, moved

# Which line breaks end a sentence: those that a writer made, but not those of wrapping.


_COLUMNS = range(24, 201)
_USUAL_COLUMNS = range(60, 133)
_FULL = 0.8
"""Text set in proportional type fills its lines only roughly."""

_LINE = re.compile(r"([^\n\r\v\f\x85\u2028\u2029]*)(?:\r\n|.|$)", re.DOTALL)
_OPENS_ITEM = regex.compile(r"RT @|@\w|[•◦▪●*]\s")
_MARKER = regex.compile(
    r"(?:[-–—]|\d{1,3}[.)]|\(?[a-z]\))\s|\[?\d[\d/.-]*,? ?\d*:\d\d|<?[\w ]{1,20}[:>]\s"
)
"""Of an item in a list, or of a turn in a chat. A wrapped line may begin so by chance."""
_STOP_AND_CAPITAL = regex.compile(r"\p{Ll}[.!?]\s+\p{Lu}\p{Ll}")
_UNSPACED = regex.compile(UNSPACED)
_CLOSES_POST = (HASHTAG, EMOTICON, EMOJI)


def passages(text: str) -> Iterator[Span]:
    r"""Split a text at the breaks that no sentence can cross.

    >>> text = "A line that runs\non to the next.\n\nso tired\n@sam me too"
    >>> [text[start:end] for start, end in passages(text)]
    ['A line that runs\non to the next.', 'so tired', '@sam me too']
    """
    for filled, group in groupby(_LINE.finditer(text), key=lambda line: bool(line[1].strip())):
        if filled:
            block = list(group)
            start = block[0].start()
            deliberate = deliberate_breaks([line[1].rstrip() for line in block])
            for line, ends_passage in zip(block, [*deliberate, True], strict=True):
                if ends_passage:
                    yield start, line.end(1)
                    start = line.end()


def deliberate_breaks(lines: Sequence[str]) -> list[bool]:
    """For each line of a block but the last, whether the writer meant it to end there."""
    pairs = [(line, following.lstrip()) for line, following in pairwise(lines)]
    if not pairs:
        return []
    unfinished = [(line, following) for line, following in pairs if not _may_end(line)]
    # Not the longest line, which may hold an address or a later insertion.
    width = max(median_high(map(len, each)) for each in (lines, [a for a, _ in unfinished] or [""]))
    # How long each line would have been with one more word.
    reaches = [len(line) + 1 + len(following[:40].split()[0]) for line, following in pairs]
    full = [reach > _FULL * width for reach in reaches]
    prose = _is_prose(lines)
    capitals = sum(following[0].isupper() for _, following in unfinished)
    # Wrapping may fall before a name, but seldom every time.
    is_list = capitals > 0.8 * len(unfinished) and not capitals == len(pairs) <= 2
    wrapped = (3 * len(unfinished) >= len(pairs) and not is_list) and (
        (width in _USUAL_COLUMNS and min(reaches) > max(map(len, lines)))
        or (prose and width in _COLUMNS and 2 * sum(full) > len(full))
    )
    listed = 2 * sum(bool(_MARKER.match(line.lstrip())) for line in lines) > len(lines)
    breaks = []
    in_sentence = False
    for (line, following), is_full in zip(pairs, full, strict=True):
        # A short line without a stop is a heading, unless a sentence was under way.
        goes_on = (in_sentence or _STOP_AND_CAPITAL.search(line[:400])) and not _may_end(line)
        is_joined = (wrapped and (is_full or goes_on)) or (prose and _runs_on(line, following))
        breaks.append(not is_joined or _parts_items(line, following, listed))
        in_sentence = not breaks[-1] and not _may_end(line)
    return breaks


def _is_prose(lines: Sequence[str]) -> bool:
    """Whether it has the capitals and stops of edited text. A page may begin or end anywhere."""
    first, last = lines[0].lstrip(), lines[-1]
    if not first[0].islower() and (_may_end(last) or last.endswith("-")):
        return True
    if 5 * sum(_closes_post(line) or line.startswith("@") for line in lines) > len(lines):
        return False
    starts = (line.lstrip()[0].islower() for line in lines[1:])
    return any(starts) and any(map(_STOP_AND_CAPITAL.search, (line[:400] for line in lines)))


def _parts_items(line: str, following: str, listed: bool) -> bool:
    is_marked = (listed or _may_end(line)) and _MARKER.match(following)
    return _closes_post(line) or bool(is_marked or _OPENS_ITEM.match(following))


def _closes_post(line: str) -> bool:
    last_word = line[-200:].split()[-1]
    return any(pattern.fullmatch(last_word) for pattern in _CLOSES_POST)


def _may_end(line: str) -> bool:
    return ends_sentence(line) or line.endswith(":")


def _runs_on(line: str, following: str) -> bool:
    if line.endswith((",", "，", "、", "\xad", " the", " of", " and", " a", " an")):
        return True
    if line.endswith("-"):
        return line[-2:-1].isalnum()
    return line[-1].isalnum() and (following[0].islower() or bool(_UNSPACED.match(following)))


Segmenter: TypeAlias = Callable[[Sequence[str]], Iterable[Iterable[Sequence[Token]]]]
"""Gives for each text the tokens of each of its sentences."""

_LONGEST_POST = 280
_CHARACTERS_AT_ONCE = 8000
_LIKELY_BREAKS = tuple(map(re.compile, (r"\n\s*\n", r"[.!?]\s+|[。！？।؟](?=\w)", r"\s+")))
_SPACE = re.compile(r"\s+|\Z")


def in_parts(items: Iterable[Item]) -> Iterator[Item]:
    """Cut long running text into parts, so that memory does not grow with its length."""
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
    """Whether an item may be a social media post, and not a paragraph of prose."""
    is_prose = item.sentence.origin == "text" and not text[0].islower() and ends_sentence(text)
    return len(text) <= _LONGEST_POST and len(text.splitlines()) == 1 and not is_prose


def _metadata(paragraph: Sentence, number: int) -> tuple[Field, ...]:
    """The metadata for a part of a paragraph. Only the first opens a paragraph or a document."""
    fields = paragraph.metadata
    return tuple(f for f in fields if number == 1 or not f.key.startswith(("newpar", "newdoc")))


def _stretches(item: Item) -> list[Span]:
    text = item.sentence.text
    if item.sentence.tokens or not text.strip():
        return []
    return list(passages(text)) if item.running_text else [(0, len(text))]


def _sentence_items(paragraph: Item, sentences: Sequence[Sequence[Token]]) -> Iterator[Item]:
    """An item for each sentence of a paragraph.

    Each sentence inherits the paragraph's metadata; the first also takes its problems.
    """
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
