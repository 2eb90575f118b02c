"""Word-by-word glosses, which follow their words when those are joined or split."""

import re
import unicodedata
from collections.abc import Sequence

Images = Sequence[Sequence[int]]

LINE_KEY = re.compile("gloss(es)?", re.IGNORECASE)
"""The metadata that holds a sentence's glosses, with spaces between them."""

_NONE = "_"


def carry_glosses(glosses: Sequence[str], images: Images, glue: str = "-") -> list[str]:
    """One for each new word. A split word's is shared out only if it has a part for each piece.

    >>> carry_glosses(["dog", "PL", "see-PST", "it"], [(0,), (0,), (1, 2), (3, 4)])
    ['dog-PL', 'see', 'PST', 'it', '']
    """
    parts: dict[int, list[str]] = {word: [] for image in images for word in image}
    for gloss, image in zip(glosses, images, strict=True):
        pieces = re.split("[-=]", gloss) if glue else []
        shares = pieces if len(pieces) == len(image) else [gloss]
        for word, piece in zip(image, shares, strict=False):
            parts[word].append(piece)
    return [glue.join(filter(None, each)) for each in parts.values()]


def carry_line(line: str, old: Sequence[str], new: Sequence[str], images: Images) -> str | None:
    """None if the line does not fit the `old` words. It may have nothing for punctuation.

    >>> carry_line("dog PL bark", ["mbwa", "wa", "lia", "!"], ["mbwawa", "lia", "!"],
    ...            [(0,), (0,), (1,), (2,)])
    'dog-PL bark'
    """
    given = line.split()
    is_full = len(given) == len(old)
    glossed = [n for n, word in enumerate(old) if is_full or not is_punctuation(word)]
    if len(glossed) != len(given):
        return None
    by_word = {n: gloss for n, gloss in zip(glossed, given, strict=True) if gloss != _NONE}
    carried = carry_glosses([by_word.get(n, "") for n in range(len(old))], images)
    pairs = zip(new, carried, strict=True)
    return " ".join(g or _NONE for word, g in pairs if is_full or not is_punctuation(word))


def is_punctuation(form: str) -> bool:
    return all(unicodedata.category(character).startswith("P") for character in form)
