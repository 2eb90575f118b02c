"""STREUSLE's CoNLL-U-Lex: CoNLL-U, and nine columns of expressions and supersenses."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from parser_backend.formats.base import Format, Output
from parser_backend.formats.metadata import (
    is_mark,
    marked,
    marks_for,
    original_field,
    originals_of,
    pack_rows,
    unpack_rows,
)
from parser_backend.formats.source import Source
from parser_backend.formats.streusle import (
    LAYERS,
    Lexis,
    Original,
    Unit,
    Words,
    count_unfit,
    known_categories,
    lexical_categories,
    syntax_of,
    values_to_write,
    writable,
)
from parser_backend.formats.wide_conllu import Extension, RowError, WideRow, WideTable
from parser_backend.item import Annotation, Item
from parser_backend.layers.mwe.notation import inlinable, write_inline
from parser_backend.layers.mwe.value import to_tags
from parser_backend.layers.supersenses.inventory import CONSTRUED_AS
from parser_backend.layers.ud.value import BLANK
from parser_backend.problem import Problem
from parser_backend.sentence import Sentence

# The nine further columns, read and written.
#
# `2:3` under SMWE or WMWE is the third word of expression 2. What is said of a unit or of a weak
# expression stands in the row of its first word. LEXTAG repeats the others, and is not read.


NAME = "conllulex"
SMWE, LEXCAT, LEXLEMMA, SS, SS2, WMWE, WCAT, WLEMMA, LEXTAG = range(9)
MEMBER = re.compile(r"_|([0-9]{1,9}):[0-9]{1,9}")

_NO_CATEGORY = "X"
_SENSE = r"(_|\w\.\S+|[?`]\S*)"
_SPACED = re.compile(
    " ".join([*[r"(\S+)"] * 12, "(.+?)", _SENSE, _SENSE, r"(_|\d+:\d+) (\S+) (.+) (\S+)"])
)


def _spaced(line: str) -> list[str]:
    """Split a line whose cells are parted by spaces. The two lemmas may contain spaces too."""
    found = _SPACED.fullmatch(" ".join(line.split()))
    return list(found.groups()) if found else line.split()


TABLE = WideTable(NAME, LEXTAG + 1, _spaced)


def _read_lexis(rows: Sequence[WideRow]) -> Lexis:
    """Read the lexical units and weak expressions from the further columns. Raises RowError."""
    strong = _expressions(rows, SMWE, "SMWE")
    inside = {word for words in strong for word in words}
    for word in sorted(inside.difference(words[0] for words in strong)):
        if rows[word].cells[SS] not in (BLANK, ""):
            raise RowError(rows[word], "a supersense belongs on its expression's first word")
    alone = ((word,) for word in range(len(rows)) if word not in inside)
    units = [_unit(words, rows[words[0]].cells) for words in sorted([*strong, *alone])]
    return Lexis(units, _expressions(rows, WMWE, "WMWE"))


def _write_lexis(lexis: Lexis, lemmas: Sequence[str]) -> list[list[str]]:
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


def _expressions(rows: Sequence[WideRow], column: int, title: str) -> list[Words]:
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
    """The lemma of an expression.

    The later pieces of a word that was typed apart have no lemma.
    """
    return " ".join(lemmas[word] for word in words if lemmas[word] != BLANK) or BLANK


# Read CoNLL-U-Lex.


def _sniff(opening: list[str]) -> float:
    def fits(cells: list[str]) -> bool:
        is_tagged = cells[-1][:1] in "OBIobi" or set(cells) == {BLANK}
        return is_tagged and all(MEMBER.fullmatch(cells[column]) for column in (SMWE, WMWE))

    return 1.0 if TABLE.share_of(opening, fits) > 0.5 else 0.0


def _read(source: Source) -> Iterator[Item | Problem]:
    return TABLE.read(source, _extended)


def _lemmas_of(item: Item) -> list[str]:
    """The words' lemmas, or the words themselves where there are none."""
    tree, forms = item.annotation("ud"), item.sentence.words
    lemmas = [row.lemma for row in tree.value.words] if tree and tree.value else []
    return lemmas if set(lemmas) - {BLANK} else [form.lower() for form in forms]


def _extended(item: Item, rows: Sequence[WideRow]) -> Item:
    """The original is each word's form and lemma, and then its further cells."""
    sentence = item.sentence
    fields = [field for field in sentence.metadata if not is_mark(field)]
    annotations = list(item.annotations)
    if any(set(row.cells) != {BLANK} for row in rows):
        annotations += marked(_read_lexis(rows).values, sentence.metadata)
        words = zip(sentence.words, _lemmas_of(item), rows, strict=True)
        record = pack_rows([form, lemma, *row.cells] for form, lemma, row in words)
        fields.append(original_field(NAME, sentence.id or "", record))
    sentence = replace(sentence, metadata=tuple(fields))
    return replace(item, sentence=sentence, annotations=tuple(annotations))


# Write CoNLL-U-Lex. A sentence that nobody changed has the cells that it came with.


_INLINE = "mwe"
"""The comment that shows the expressions inline."""


def _write(items: Iterable[Item], output: Output) -> Iterator[str]:
    return TABLE.write(_extensions(items, output), output)


def _unread(record: str) -> Iterator[str]:
    return lexical_categories(_read_lexis([WideRow(0, row[2:]) for row in unpack_rows(record)]))


def _extensions(items: Iterable[Item], output: Output) -> Iterator[Extension]:
    for item in output.tokenised(items):
        tree, *lexical = output.choose_each(item, ("ud", *LAYERS))
        marks = marks_for(dict(zip(LAYERS, lexical, strict=True))) if any(lexical) else ()
        sentence, cells = _lexical(Item(item.sentence, (tree,) if tree else ()), lexical, output)
        fields = (*(field for field in sentence.metadata if not field.is_source), *marks)
        plain = Item(replace(sentence, metadata=fields), (tree,) if tree else ())
        yield Extension(plain, cells)


def _lexical(
    item: Item, lexical: Sequence[Annotation | None], output: Output
) -> tuple[Sentence, list[list[str]]]:
    """The further cells, and the sentence with a comment that agrees with them."""
    sentence, lemmas = item.sentence, _lemmas_of(item)
    if not any(lexical):
        return sentence, [[BLANK] * TABLE.further] * len(lemmas)
    expressions, senses = values_to_write(*lexical)
    originals = []
    for rows in map(unpack_rows, originals_of(sentence, NAME, Output())):
        forms, old_lemmas = ([row[column] for row in rows] for column in (0, 1))
        original = Original(forms, _read_lexis([WideRow(0, row[2:]) for row in rows]))
        if original.says(sentence, expressions, senses) and old_lemmas == lemmas:
            return sentence, [row[2:] for row in rows]
        originals.append(original)
    count_unfit(expressions, fit := writable(expressions), output)
    known = known_categories(originals, sentence)
    lexis = Lexis.of(fit, senses, syntax_of(item.annotation("ud"), sentence), known, output)
    inline = write_inline(sentence.words, inlinable(fit), {})
    return sentence.with_field(_INLINE, inline), _write_lexis(lexis, lemmas)


FORMAT = Format(
    NAME,
    "STREUSLE CoNLL-U-Lex",
    ".conllulex",
    (*LAYERS, "ud"),
    _sniff,
    _read,
    _write,
    unread=_unread,
)
