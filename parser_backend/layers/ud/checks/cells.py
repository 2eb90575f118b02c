"""Cells that must be blank, white space, and MISC."""

from collections.abc import Iterator, Sequence

from parser_backend.layers.ud.lines import COLUMNS
from parser_backend.layers.ud.notation import Entry
from parser_backend.layers.ud.spacing import NO_SPACE, has_space, with_space
from parser_backend.layers.ud.value import BLANK
from parser_backend.problem import Problem
from parser_backend.sentence import Sentence

_MUST_BE_BLANK = {"word": (), "empty": ("head", "deprel"), "range": COLUMNS[2:-1]}
_SINGLE_KEYS = ("SpaceAfter", "Lang", "Translit", "LTranslit", "Gloss", "LId", "LDeriv", "Ref")


def check_cells(lines: Sequence[Entry], sentence: Sentence) -> Iterator[Problem]:
    for entry in lines:
        for column in _MUST_BE_BLANK[entry.kind]:
            cell = entry.cells[COLUMNS.index(column)]
            if cell != BLANK and (column, cell) != ("feats", "Typo=Yes"):
                owner = "a range" if entry.kind == "range" else "an empty node"
                yield entry.problem(column, f"{owner} has no {column.upper()}: write `_`", BLANK)
        for column, cell in (("lemma", entry.row.lemma), ("misc", entry.row.misc)):
            if "  " in cell:
                yield entry.problem(column, "spaces cannot be doubled", " ".join(cell.split()))
        if entry.row.misc not in (BLANK, NO_SPACE):
            yield from _check_misc(entry)
    yield from _check_spacing(lines, sentence)


def _check_misc(entry: Entry) -> Iterator[Problem]:
    items = entry.row.misc.split("|")
    keys = [item.partition("=")[0] for item in items]
    for key in _SINGLE_KEYS:
        if keys.count(key) > 1:
            yield entry.problem("misc", f"`{key}` is given twice: keep one")
    for key, item in zip(keys, items, strict=True):
        if item == "NoSpaceAfter=Yes" or (item.startswith("SpaceAfter=") and item != NO_SPACE):
            rest = "|".join(other for other in items if other != item) or BLANK
            yield entry.problem("misc", f"`{key}` is either `{NO_SPACE}` or left out", rest)


def _check_spacing(lines: Sequence[Entry], sentence: Sentence) -> Iterator[Problem]:
    tokens = sentence.tokens
    token = inner_words = 0
    for entry in lines:
        misc = entry.row.misc
        if entry.kind == "empty" or inner_words:
            inner_words -= entry.kind == "word"
            if not has_space(misc):
                owner = "an empty node" if entry.kind == "empty" else "a word inside a range"
                message = f"{owner} cannot have `{NO_SPACE}`"
                yield entry.problem("misc", message, with_space(misc, True))
            continue
        space = sentence.space_after(token)
        pair = tokens[token : token + 2]
        if space != has_space(misc) and len(pair) == 2 and all(t.start < t.end for t in pair):
            found, advice = ("a", "remove") if space else ("no", "add")
            message = f"the text has {found} space after `{entry.form}`: {advice} `{NO_SPACE}`"
            yield entry.problem("misc", message, with_space(misc, space))
        inner_words = len(tokens[token].parts)
        token += 1
