"""The nine further columns, read and written.

`2:3` under SMWE or WMWE is the third word of expression 2. What is said of a unit or of a weak
expression stands in the row of its first word. LEXTAG repeats the others, and is not read.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence

from parser_backend.formats.conllu_plus import Row, RowError, WideTable
from parser_backend.formats.streusle import Lexis, Unit, Words
from parser_backend.layers.mwe.tagging import to_tags
from parser_backend.layers.supersenses.inventory import CONSTRUED_AS
from parser_backend.layers.ud.value import BLANK

NAME = "conllulex"
SMWE, LEXCAT, LEXLEMMA, SS, SS2, WMWE, WCAT, WLEMMA, LEXTAG = range(9)
MEMBER = re.compile(r"_|([0-9]{1,9}):[0-9]{1,9}")

_NO_CATEGORY = "X"
_SENSE = r"(_|\w\.\S+|[?`]\S*)"
_SPACED = re.compile(
    " ".join([*[r"(\S+)"] * 12, "(.+?)", _SENSE, _SENSE, r"(_|\d+:\d+) (\S+) (.+) (\S+)"])
)


def _spaced(line: str) -> list[str]:
    """The two lemmas may have spaces of their own."""
    found = _SPACED.fullmatch(" ".join(line.split()))
    return list(found.groups()) if found else line.split()


TABLE = WideTable(NAME, LEXTAG + 1, _spaced)


def read_lexis(rows: Sequence[Row]) -> Lexis:
    """Raises RowError."""
    strong = _expressions(rows, SMWE, "SMWE")
    inside = {word for words in strong for word in words}
    for word in sorted(inside.difference(words[0] for words in strong)):
        if rows[word].cells[SS] not in (BLANK, ""):
            raise RowError(rows[word], "a supersense belongs on its expression's first word")
    alone = ((word,) for word in range(len(rows)) if word not in inside)
    units = [_unit(words, rows[words[0]].cells) for words in sorted([*strong, *alone])]
    return Lexis(units, _expressions(rows, WMWE, "WMWE"))


def write_lexis(lexis: Lexis, lemmas: Sequence[str]) -> list[list[str]]:
    """The further cells of each word. LEXTAG passes over expressions that tags cannot hold."""
    tags = to_tags(lexis.values["mwe"], len(lemmas))
    rows = [[*[BLANK] * LEXTAG, tag] for tag in tags]
    for unit in lexis.units:
        row, unit = rows[unit.words[0]], unit._replace(category=unit.category or _NO_CATEGORY)
        role, _, function = unit.sense.partition(CONSTRUED_AS)
        function = function or (role if role.startswith(("p.", "`")) else "")
        row[LEXCAT], row[LEXLEMMA] = unit.category, _lemma(unit.words, lemmas)
        row[SS], row[SS2] = role or BLANK, function or BLANK
        row[LEXTAG] += f"-{unit.label.replace(CONSTRUED_AS, '|')}"
    for words in lexis.weak:
        rows[words[0]][WLEMMA] = _lemma(words, lemmas)
    strong = [(unit.words, SMWE) for unit in lexis.units if len(unit.words) > 1]
    expressions = [*strong, *((words, WMWE) for words in lexis.weak)]
    for number, (words, column) in enumerate(sorted(expressions, key=lambda e: e[0][0]), 1):
        for place, word in enumerate(words, 1):
            rows[word][column] = f"{number}:{place}"
    return rows


def _expressions(rows: Sequence[Row], column: int, title: str) -> list[Words]:
    members = defaultdict(list)
    for word, row in enumerate(rows):
        if not (member := MEMBER.fullmatch(cell := row.cells[column] or BLANK)):
            raise RowError(row, f"{title} takes `_` or numbers such as `1:2`, and not `{cell}`")
        if member[1]:
            members[member[1]].append(word)
    for number, words in members.items():
        if len(words) == 1:
            raise RowError(rows[words[0]], f"no other word is in {title} expression {number}")
    return list(map(tuple, members.values()))


def _unit(words: Words, cells: Sequence[str]) -> Unit:
    said = dict.fromkeys(cell for cell in (cells[SS], cells[SS2]) if cell not in (BLANK, ""))
    return Unit(words, "" if cells[LEXCAT] == BLANK else cells[LEXCAT], CONSTRUED_AS.join(said))


def _lemma(words: Iterable[int], lemmas: Sequence[str]) -> str:
    """The later pieces of a word that was typed apart have no lemma."""
    return " ".join(lemmas[word] for word in words if lemmas[word] != BLANK) or BLANK
