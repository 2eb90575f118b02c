"""Write CoNLL-U-Lex. A sentence that nobody changed has the cells that it came with."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from parser_backend.formats.base import Output
from parser_backend.formats.conllu_plus import Extension, Row
from parser_backend.formats.conllulex.columns import NAME, TABLE, read_lexis, write_lexis
from parser_backend.formats.conllulex.reading import lemmas_of
from parser_backend.formats.marking import marks_for
from parser_backend.formats.originals import originals_of, unpack_rows
from parser_backend.formats.streusle import (
    LAYERS,
    Lexis,
    Original,
    count_unfit,
    known_categories,
    lexical_categories,
    syntax_of,
    values_to_write,
    writable,
)
from parser_backend.item import Annotation, Item
from parser_backend.layers.mwe.inline import inlinable, write_inline
from parser_backend.layers.ud.value import BLANK
from parser_backend.sentence import Sentence

_INLINE = "mwe"
"""The comment that shows the expressions inline."""


def write(items: Iterable[Item], output: Output) -> Iterator[str]:
    return TABLE.write(_extensions(items, output), output)


def unread(record: str) -> Iterator[str]:
    return lexical_categories(read_lexis([Row(0, row[2:]) for row in unpack_rows(record)]))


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
    sentence, lemmas = item.sentence, lemmas_of(item)
    if not any(lexical):
        return sentence, [[BLANK] * TABLE.further] * len(lemmas)
    expressions, senses = values_to_write(*lexical)
    originals = []
    for rows in map(unpack_rows, originals_of(sentence, NAME, Output())):
        forms, old_lemmas = ([row[column] for row in rows] for column in (0, 1))
        original = Original(forms, read_lexis([Row(0, row[2:]) for row in rows]))
        if original.says(sentence, expressions, senses) and old_lemmas == lemmas:
            return sentence, [row[2:] for row in rows]
        originals.append(original)
    count_unfit(expressions, fit := writable(expressions), output)
    known = known_categories(originals, sentence)
    lexis = Lexis.of(fit, senses, syntax_of(item.annotation("ud"), sentence), known, output)
    inline = write_inline(sentence.words, inlinable(fit), {})
    return sentence.with_field(_INLINE, inline), write_lexis(lexis, lemmas)
