"""Signs that tell running text from a list of sentences or posts."""

from itertools import groupby, pairwise

from parser_backend.formats.typesetting import LIGATURE, runs_over
from parser_backend.genre import are_posts, is_post
from parser_backend.tokenising.boundaries import ends_sentence, has_several_sentences
from parser_backend.tokenising.passages import deliberate_breaks

_SHORT_POST = 140
_LONG_POST = 280
_CHARACTERS_TO_SEARCH = 5000


def has_sentences_to_cut(line: str) -> bool:
    return has_several_sentences(line[:_CHARACTERS_TO_SEARCH])


def is_running_text(opening: list[str]) -> bool:
    """Whether sentences run over line breaks, or a line has several and they are not posts.

    >>> is_running_text(["The ferry left at dawn, and nobody on the", "quay waved."])
    True
    >>> is_running_text(["missed the ferry again #typical", "Rain. Great."])
    False
    """
    blocks = [list(block) for filled, block in groupby(opening, bool) if filled]
    lines = [line for block in blocks for line in block]
    if are_posts(lines):
        return _has_prose_among_posts(blocks)
    return _is_wrapped(blocks) or any(
        has_sentences_to_cut(line) or LIGATURE.search(line) for line in lines
    )


def _has_prose_among_posts(blocks: list[list[str]]) -> bool:
    """Whether finished paragraphs, long or set apart from a list, are a good part of the text."""
    lines = [line for block in blocks for line in block]
    prose = [
        line
        for line in lines
        if ends_sentence(line) and not is_post(line) and has_sentences_to_cut(line)
    ]
    posts_are_listed = any(len(block) > 1 and is_post(block[0]) for block in blocks)
    plain = [p for p in prose if len(p) > _LONG_POST or (posts_are_listed and [p] in blocks)]
    long = [p for p in prose if len(p) > _SHORT_POST]
    return max(4 * sum(map(len, plain)), 2 * sum(map(len, long))) >= sum(map(len, lines))


def _is_wrapped(blocks: list[list[str]]) -> bool:
    """Whether a good share of the line breaks fall inside sentences."""
    inside = [
        not (is_deliberate or ends_sentence(line))
        and (line.endswith("-") or not following.lstrip()[0].isupper())
        for block in blocks
        for (line, following), is_deliberate in zip(
            pairwise(block), deliberate_breaks(block), strict=True
        )
    ]
    inside += (True for a, b in pairwise(blocks) if runs_over(a[-1], b[0]))
    has_stops = any(ends_sentence(block[-1]) for block in blocks)
    return has_stops and any(inside) and sum(inside) >= 0.3 * len(inside)
