"""Cells that must be blank, white space, and MISC."""

from collections.abc import Iterator, Sequence
from functools import lru_cache

from parser_backend.layers.ud.checks.labels import Fault
from parser_backend.layers.ud.lines import COLUMNS
from parser_backend.layers.ud.notation import Entry
from parser_backend.layers.ud.spacing import NO_SPACE, has_space, with_space
from parser_backend.layers.ud.value import BLANK
from parser_backend.problem import Problem
from parser_backend.sentence import Sentence, Token

_MUST_BE_BLANK = {"word": (), "empty": ("head", "deprel"), "range": COLUMNS[2:-1]}
_USUAL_MISC = (BLANK, NO_SPACE)
_SINGLE_KEYS = ("SpaceAfter", "Lang", "Translit", "LTranslit", "Gloss", "LId", "LDeriv", "Ref")


def check_cells(lines: Sequence[Entry], sentence: Sentence) -> Iterator[Problem]:
    for entry in lines:
        for column in _MUST_BE_BLANK[entry.kind]:
            cell = entry.cells[COLUMNS.index(column)]
            if cell != BLANK and (column, cell) != ("feats", "Typo=Yes"):
                owner = "a range" if entry.kind == "range" else "an empty node"
                yield entry.problem(column, f"{owner} has no {column.upper()}: write `_`", BLANK)
        lemma, misc = entry.row.lemma, entry.row.misc
        if "  " in lemma:
            yield _doubled_spaces(entry, "lemma", lemma)
        if "  " in misc:
            yield _doubled_spaces(entry, "misc", misc)
        if misc not in _USUAL_MISC:
            yield from (entry.problem("misc", *fault) for fault in _misc_faults(misc))
    yield from _check_spacing(lines, sentence)


def _doubled_spaces(entry: Entry, column: str, cell: str) -> Problem:
    return entry.problem(column, "spaces cannot be doubled", " ".join(cell.split()))


@lru_cache(maxsize=1 << 12)
def _misc_faults(misc: str) -> tuple[Fault, ...]:
    items = misc.split("|")
    keys = [item.partition("=")[0] for item in items]
    faults: list[Fault] = [
        (f"`{key}` is given twice: keep one",) for key in _SINGLE_KEYS if keys.count(key) > 1
    ]
    for key, item in zip(keys, items, strict=True):
        if item == "NoSpaceAfter=Yes" or (item.startswith("SpaceAfter=") and item != NO_SPACE):
            rest = "|".join(other for other in items if other != item) or BLANK
            faults.append((f"`{key}` is either `{NO_SPACE}` or left out", rest))
    return tuple(faults)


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
        if space != has_space(misc) and _are_in_text(tokens[token : token + 2]):
            found, advice = ("a", "remove") if space else ("no", "add")
            message = f"the text has {found} space after `{entry.form}`: {advice} `{NO_SPACE}`"
            yield entry.problem("misc", message, with_space(misc, space))
        inner_words = len(tokens[token].parts)
        token += 1


def _are_in_text(pair: Sequence[Token]) -> bool:
    return len(pair) == 2 and all(token.start < token.end for token in pair)
