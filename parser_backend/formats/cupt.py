"""PARSEME's CoNLL-U Plus. In the eleventh column, `1:VID` starts an expression and `1` goes on."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import islice, tee

from parser_backend.formats.base import Format, Output
from parser_backend.formats.metadata import is_mark, marked, marks_for
from parser_backend.formats.source import Source
from parser_backend.formats.wide_conllu import Extension, RowError, WideRow, WideTable
from parser_backend.item import Item
from parser_backend.layers.mwe.value import STRENGTHS, STRONG
from parser_backend.layers.spans.value import Group, Groups, ordered
from parser_backend.problem import InputError, Problem
from parser_backend.sentence import Sentence

NAME = "cupt"
NONE, UNSAID = "*", "_"

_TABLE = WideTable(NAME, further=1)
_HEADER, _ID, _SOURCE_ID = "global.columns", "sent_id", "source_sent_id"
_ID_COMMENT = re.compile(rf"^#\s*{_ID}\s*=(.*)\n", re.MULTILINE)
_COLUMNS = "ID FORM LEMMA UPOS XPOS FEATS HEAD DEPREL DEPS MISC PARSEME:MWE"
_DECLARATION = re.compile(rf"#\s*{re.escape(_HEADER)}\s*=(.*)")
_CODE = re.compile(r"([0-9]{1,9})(?::([^;]+))?")
_CELL = re.compile(rf"[*_]|{_CODE.pattern}(;{_CODE.pattern})*")

_CATEGORY = "a category for every expression, and {:,} are only `strong` or `weak`"
_TREE = "a tree in every sentence, and {:,} have none"
_EXPRESSIONS = "all sentences annotated or none, and {:,} are not"


def sniff(opening: list[str]) -> float:
    declared = any(_DECLARATION.match(line) and "PARSEME:MWE" in line for line in opening)
    fit = _TABLE.share_of(opening, lambda cells: bool(_CELL.fullmatch(cells[0])))
    return 1.0 if declared or (fit > 0.5 and any(line.endswith(NONE) for line in opening)) else 0.0


def read(source: Source) -> Iterator[Item | Problem]:
    for number, line in islice(source.lines(), 20):
        if (declared := _DECLARATION.match(line)) and declared[1].split() != _COLUMNS.split():
            raise InputError(f"{source.name}:{number}: only these columns are read: {_COLUMNS}")
    return _TABLE.read(source, _extended)


def write(items: Iterable[Item], output: Output) -> Iterator[str]:
    yield f"# {_HEADER} = {_COLUMNS}\n"
    first, second = tee(_extensions(items, output))
    for block, extension in zip(_TABLE.write(first, output), second, strict=True):
        yield _identified(block, extension.item.sentence, output)


def _extended(item: Item, rows: Sequence[WideRow]) -> Item:
    sentence = item.sentence
    is_blind = all(row.cells == [UNSAID] for row in rows)
    annotations = () if is_blind else marked({"mwe": expressions(rows)}, sentence.metadata)
    fields = tuple(f for f in sentence.metadata if f.key != _HEADER and not is_mark(f))
    source_id = str(sentence.get(_SOURCE_ID) or "").rpartition(" ")[2]
    sentence = replace(sentence, id=sentence.id or source_id.strip(".") or None, metadata=fields)
    return replace(item, sentence=sentence, annotations=(*item.annotations, *annotations))


def expressions(rows: Sequence[WideRow]) -> Groups:
    words, categories = defaultdict(set), dict[str, str]()
    for word, row in enumerate(rows):
        if not _CELL.fullmatch(cell := "".join(row.cells[0].split())):
            raise RowError(row, f"`{cell}` is not `*`, `_`, or numbers such as `1:VID;2`")
        for number, category in _CODE.findall(cell):
            words[number].add(word)
            if category and categories.setdefault(number, category) != category:
                raise RowError(row, f"expression {number} is already a `{categories[number]}`")
    return ordered(Group(tuple(sorted(w)), categories.get(n, STRONG)) for n, w in words.items())


def _extensions(items: Iterable[Item], output: Output) -> Iterator[Extension]:
    wanting = Counter[str]()
    for item in output.tokenised(items):
        tree, annotation = output.choose_each(item, ("ud", "mwe"))
        sentence = item.sentence
        marks = marks_for({"mwe": annotation}) if annotation else ()
        if sentence.origin == NAME and not sentence.get(_ID) and not output.add_ids:
            sentence = replace(sentence, id=None) if sentence.get(_SOURCE_ID) else sentence
        elif sentence.origin == "conllu":
            sentence = replace(sentence, origin="")  # So that it is sure to get a unique id.
        sentence = replace(sentence, metadata=(*sentence.metadata, *marks))
        value, filler = (annotation.value, NONE) if annotation else ((), UNSAID)
        wanting[_CATEGORY] += sum(group.label in STRENGTHS for group in value)
        wanting.update({_TREE: not tree, _EXPRESSIONS: not annotation, "": 1})
        cells = [[codes or filler] for codes in codes_of(value, len(sentence.words))]
        yield Extension(Item(sentence, (tree,) if tree else ()), cells, filler)
    if wanting[_EXPRESSIONS] == wanting.pop("", 0):
        del wanting[_EXPRESSIONS]  # Such a file is PARSEME's blind version.
    output.cautions += (
        f"PARSEME's validator wants {lack.format(count)}" for lack, count in (+wanting).items()
    )


def _identified(block: str, sentence: Sentence, output: Output) -> str:
    """Turn a sentence's `sent_id` comment into `source_sent_id`.

    PARSEME's validator makes a `sent_id` of `source_sent_id`, and so refuses to find both.
    """
    if sentence.origin == NAME and sentence.get(_ID) and not output.add_ids:
        return block
    source_id = str(sentence.get(_SOURCE_ID) or "").split()

    def comment(found: re.Match[str]) -> str:
        if not source_id:
            return f"# {_SOURCE_ID} = . . {'_'.join(found[1].split())}\n"
        is_further = sentence.origin != NAME and sentence.id not in (None, source_id[-1])
        return f"# original_{_ID} = {sentence.id}\n" * is_further

    return _ID_COMMENT.sub(comment, block, count=1)


def codes_of(value: Groups, length: int) -> list[str]:
    codes: list[list[str]] = [[] for _ in range(length)]
    for number, (words, label) in enumerate(value, 1):
        category = re.sub(r"[\s;]", "_", label)
        for word in words:
            codes[word].append(f"{number}:{category}" if word == words[0] else str(number))
    return [";".join(each) for each in codes]


FORMAT = Format(NAME, "PARSEME multiword expressions", ".cupt", ("mwe", "ud"), sniff, read, write)
