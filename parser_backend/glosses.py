"""The morphemes and glosses of a sentence's words, which all layers and annotators share.

They are kept as CoNLL-U's MISC cells, in the sentence's metadata under `LOOSE_MISC`. That is also
where a CoNLL-U file's MISC goes if it has no trees. A cell's key is the ID and the form: `2 mbwa`.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from parser_backend.sentence import Field, Sentence

Images = Sequence[Sequence[int]]
"""For each word before a change of tokens, the words that it became."""

LOOSE_MISC = "MISC"
GLOSS_KEYS = ("MSeg", "MGloss", "Gloss")
"""A word's morphemes, their glosses, and the gloss of the whole word."""

GLUE = {"Gloss": "-", "MGloss": "-", "MSeg": "-", "POS": "-", "Translit": ""}
"""The entries that are split and joined with their words, and what joins them."""

_BLANK = "_"
_NO_SPACE = "SpaceAfter=No"


def misc_value(misc: str, key: str) -> str:
    entries = (entry.partition("=") for entry in misc.split("|"))
    return next((value for name, _, value in entries if name == key), "")


def with_misc_value(misc: str, key: str, value: str) -> str:
    """Set a key in a MISC cell, or remove it if `value` is empty.

    >>> with_misc_value("Gloss=dog|Lang=sw", "Gloss", "dog-PL"), with_misc_value("_", "Gloss", "PL")
    ('Gloss=dog-PL|Lang=sw', 'Gloss=PL')
    """
    if misc_value(misc, key) == value:
        return misc
    entries = [] if misc == _BLANK else misc.split("|")
    place = next((n for n, entry in enumerate(entries) if entry.startswith(f"{key}=")), 0)
    entries[place : place + bool(misc_value(misc, key))] = [f"{key}={value}"] if value else []
    return "|".join(entries) or _BLANK


def escaped(value: str) -> str:
    r"""A value as MISC can hold it: on one line, and with UD's `\p` for a bar."""
    return " ".join(value.split()).replace("|", r"\p")


def misc_cells(sentence: Sentence) -> list[str]:
    """Each word's MISC cell in the metadata, or `_`."""
    loose = _loose(sentence)
    return [loose.get(key, _BLANK) for key in _word_keys(sentence)]


def with_misc_cells(sentence: Sentence, cells: Sequence[str]) -> Sentence:
    """Replace each word's MISC cell in the metadata."""
    return _with_loose(
        sentence, _loose(sentence) | dict(zip(_word_keys(sentence), cells, strict=True))
    )


def with_glosses(sentence: Sentence, word: int, values: Mapping[str, str]) -> Sentence:
    """Set some of a word's `GLOSS_KEYS`. An empty value removes its key.

    >>> glossed = with_glosses(Sentence.from_forms(["watu"]), 0, {"MGloss": "PL-man", "MSeg": "wa-tu"})
    >>> misc_cells(glossed)
    ['MSeg=wa-tu|MGloss=PL-man']
    """  # noqa: E501
    cells = misc_cells(sentence)
    for key in filter(values.__contains__, reversed(GLOSS_KEYS)):
        cells[word] = with_misc_value(cells[word], key, escaped(values[key]))
    return with_misc_cells(sentence, cells)


def glosses_of(sentence: Sentence) -> list[tuple[str, list[str]]]:
    """Each word with the values that it has for `GLOSS_KEYS`."""
    values = ([misc_value(cell, key) for key in GLOSS_KEYS] for cell in misc_cells(sentence))
    return [(word, [*filter(None, own)]) for word, own in zip(sentence.words, values, strict=True)]


def only_glosses(sentence: Sentence) -> list[Field]:
    """The metadata entry that has the glosses, if any, without whatever else its cells hold."""
    cells = (
        "|".join(entry for entry in cell.split("|") if entry.partition("=")[0] in GLOSS_KEYS)
        for cell in misc_cells(sentence)
    )
    bare = replace(sentence, metadata=())
    return list(with_misc_cells(bare, [cell or _BLANK for cell in cells]).metadata)


def carry_glosses(glosses: Sequence[str], images: Images, glue: str = "-") -> list[str]:
    """Move glosses onto changed words.

    One for each new word. A split word's is shared out only if it has a part for each piece.

    >>> carry_glosses(["dog", "PL", "see-PST", "it"], [(0,), (0,), (1, 2), (3, 4)])
    ['dog-PL', 'see', 'PST', 'it', '']
    """
    parts: dict[int, list[str]] = {word: [] for image in images for word in image}
    for gloss, image in zip(glosses, images, strict=True):
        pieces = re.split("[-=]", gloss) if glue else []
        shares = pieces if len(pieces) == len(image) and all(pieces) else [gloss]
        for word, piece in zip(image, shares, strict=False):
            parts[word].append(piece)
    # A clitic that was a word of its own brings its own sign.
    return [
        re.sub("-?=-?", "=", glue.join(filled)) if len(filled) > 1 and glue else "".join(filled)
        for filled in ([*filter(None, each)] for each in parts.values())
    ]


def reglossed(old: Sequence[str], new: Sequence[str], images: Images) -> list[str]:
    """Split and join the glosses of the `old` MISC cells, and put them into the `new` ones."""
    cells = list(new)
    for key, glue in GLUE.items():
        if any(values := [misc_value(cell, key) for cell in old]):
            for word, value in enumerate(carry_glosses(values, images, glue)):
                cells[word] = with_misc_value(cells[word], key, value)
    return cells


def carry_misc_cells(old: Sentence, new: Sentence, images: Images) -> Sentence:
    """Give `new` the MISC cells of `old`, moved onto its words."""
    if not (loose := _loose(old)):
        return new
    cells, inherited = misc_cells(old), [_BLANK] * len(new.words)
    for word, image in reversed(list(enumerate(images))):
        if image and cells[word] != _BLANK:
            inherited[image[0]] = _spaced(cells[word], word + 1 == len(cells) and len(image) == 1)
    moved = dict(zip(_word_keys(new), reglossed(cells, inherited, images), strict=True))
    ranges = _range_keys(new)
    for word, key in _range_keys(old).items():
        if key in loose and images[word] and images[word][0] in ranges:
            moved[ranges[images[word][0]]] = loose[key]
    return _with_loose(new, moved)


def join_misc_cells(first: Sentence, second: Sentence, joined: Sentence) -> Sentence:
    """Give `joined` the MISC cells of its two halves."""
    if not (_loose(first) or _loose(second)):
        return joined
    cells = [*(_spaced(cell, False) for cell in misc_cells(first)), *misc_cells(second)]
    moved, ranges = dict(zip(_word_keys(joined), cells, strict=True)), _range_keys(joined)
    for half, start in ((first, 0), (second, len(first.words))):
        own = _loose(half)
        moved |= {ranges[start + n]: own[key] for n, key in _range_keys(half).items() if key in own}
    return _with_loose(joined, moved)


def _spaced(cell: str, is_last: bool) -> str:
    """The text tells the spacing of all words but the last."""
    return "|".join(entry for entry in cell.split("|") if is_last or entry != _NO_SPACE) or _BLANK


def _loose(sentence: Sentence) -> dict[str, str]:
    loose = sentence.get(LOOSE_MISC)
    return {key: str(cell) for key, cell in loose.items()} if isinstance(loose, Mapping) else {}


def _with_loose(sentence: Sentence, loose: Mapping[str, str]) -> Sentence:
    if filled := {key: cell for key, cell in loose.items() if cell != _BLANK}:
        return sentence.with_field(LOOSE_MISC, filled)
    others = (f for f in sentence.metadata if f.key != LOOSE_MISC or isinstance(f.value, str))
    return replace(sentence, metadata=tuple(others))


def _word_keys(sentence: Sentence) -> list[str]:
    return [f"{number} {word}" for number, word in enumerate(sentence.words, 1)]


def _range_keys(sentence: Sentence) -> dict[int, str]:
    """The key of each multiword token, by its first word."""
    keys, word = {}, 0
    for token in sentence.tokens:
        if token.parts:
            keys[word] = f"{word + 1}-{word + len(token.parts)} {token.form}"
        word += len(token.words)
    return keys
