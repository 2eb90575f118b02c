"""How large a sentence and an annotation may be. docs/limits.md lists these with all the others."""

from parser_backend.problem import Place, Problem
from parser_backend.sentence import Sentence

MOST_WORDS = 2000
LONGEST_TEXT = 50_000
LONGEST_ANNOTATION = 200_000
MOST_LINES = 5000


def excess_of_sentence(sentence: Sentence) -> str | None:
    """Say which limit a sentence exceeds, if any.

    >>> excess_of_sentence(Sentence.from_forms(["la"] * 2001))
    'a sentence holds at most 2,000 words, and this one has 2,001'
    """
    words = len(sentence.words)
    length = max(len(sentence.text), sum(map(len, sentence.words)))
    for size, limit, unit in ((words, MOST_WORDS, "words"), (length, LONGEST_TEXT, "characters")):
        if size > limit:
            return f"a sentence holds at most {limit:,} {unit}, and this one has {size:,}"
    return None


def excess_of_annotation(text: str) -> Problem | None:
    lines = max(text.count("\n"), text.count("\r")) + 1
    sizes = ((len(text), LONGEST_ANNOTATION, "characters"), (lines, MOST_LINES, "lines"))
    for size, limit, unit in sizes:
        if size > limit:
            message = f"an annotation holds at most {limit:,} {unit}, and this one has {size:,}"
            return Problem("error", f"{message}: shorten it, or split the sentence", Place(1))
    return None
