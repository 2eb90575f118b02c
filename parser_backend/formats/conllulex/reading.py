"""Read CoNLL-U-Lex."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from parser_backend.formats.conllu_plus import Row
from parser_backend.formats.conllulex.columns import MEMBER, NAME, SMWE, TABLE, WMWE, read_lexis
from parser_backend.formats.marking import is_mark, marked
from parser_backend.formats.originals import original_field, pack_rows
from parser_backend.formats.source import Source
from parser_backend.item import Item
from parser_backend.layers.ud.value import BLANK
from parser_backend.problem import Problem


def sniff(opening: list[str]) -> float:
    def fits(cells: list[str]) -> bool:
        is_tagged = cells[-1][:1] in "OBIobi" or set(cells) == {BLANK}
        return is_tagged and all(MEMBER.fullmatch(cells[column]) for column in (SMWE, WMWE))

    return 1.0 if TABLE.share_of(opening, fits) > 0.5 else 0.0


def read(source: Source) -> Iterator[Item | Problem]:
    return TABLE.read(source, _extended)


def lemmas_of(item: Item) -> list[str]:
    """Where there are none, the words stand in."""
    tree, forms = item.annotation("ud"), item.sentence.words
    lemmas = [row.lemma for row in tree.value.words] if tree and tree.value else []
    return lemmas if set(lemmas) - {BLANK} else [form.lower() for form in forms]


def _extended(item: Item, rows: Sequence[Row]) -> Item:
    """The original is each word's form and lemma, and then its further cells."""
    sentence = item.sentence
    fields = [field for field in sentence.metadata if not is_mark(field)]
    annotations = list(item.annotations)
    if any(set(row.cells) != {BLANK} for row in rows):
        annotations += marked(read_lexis(rows).values, sentence.metadata)
        words = zip(sentence.words, lemmas_of(item), rows, strict=True)
        record = pack_rows([form, lemma, *row.cells] for form, lemma, row in words)
        fields.append(original_field(NAME, sentence.id or "", record))
    sentence = replace(sentence, metadata=tuple(fields))
    return replace(item, sentence=sentence, annotations=tuple(annotations))
