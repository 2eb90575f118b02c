"""Own schemes in CoNLL-U.

A comment names each scheme on which a sentence is annotated, and gives the sentence's label, if it
has one. Spans are numbered in MISC as PARSEME numbers its expressions, so they may nest and have
gaps: `own-np=1:new` starts one, and `own-np=1` goes on with it.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from urllib.parse import quote, unquote

from parser_backend.formats.metadata import PREDICTED_BY
from parser_backend.glosses import misc_cells, with_misc_cells
from parser_backend.item import Annotation, Item
from parser_backend.layers import OWN_PREFIX, is_own
from parser_backend.layers.spans.value import Group, Groups, ordered
from parser_backend.layers.ud.value import BLANK, empty
from parser_backend.problem import Place, Problem
from parser_backend.sentence import Field

_CODE = re.compile(r"([0-9]{1,9})(?::(.+))?")
_RESERVED = re.compile(r"[\s|;=%]")


def scheme_comments(annotations: Iterable[Annotation]) -> Iterator[Field]:
    for annotation in annotations:
        labels = (_quoted(group.label) for group in annotation.value if not group.words)
        yield Field(annotation.layer, ";".join(labels) or None)
        if annotation.predicted:
            yield Field(f"{annotation.layer}_{PREDICTED_BY}", annotation.author or "a model")


def with_spans(lines: Iterable[str], annotations: Sequence[Annotation]) -> Iterator[str]:
    """Token lines, with the annotations' spans at the end of MISC.

    >>> spans = Annotation("own-np", (Group((0,), "new"),))
    >>> list(with_spans(["1\\tGulls\\t_"], [spans]))[0].split()
    ['1', 'Gulls', 'own-np=1:new']
    """
    added: defaultdict[str, list[str]] = defaultdict(list)
    for annotation in annotations:
        for word, codes in _codes(annotation.value).items():
            added[str(word + 1)].append(f"{annotation.layer}={';'.join(codes)}")
    for line in lines:
        if entries := added.get(line.partition("\t")[0]):
            start, _, misc = line.rpartition("\t")
            yield f"{start}\t{'|'.join([misc] * (misc != BLANK) + entries)}"
        else:
            yield line


def with_schemes(item: Item) -> Item:
    """The item, with what its comments and MISC cells say of own schemes made annotations."""
    declared = [field for field in item.sentence.metadata if field.key.startswith(OWN_PREFIX)]
    for layer, labels, _ in declared:
        if is_own(layer) and not item.annotation(layer):
            try:
                item = _with_scheme(item, layer, str(labels or ""))
            except ValueError as error:
                message = f"`{layer}` is kept as it stands, but not read: {error}"
                problem = Problem("warning", message, Place(item.line or 1))
                item = replace(item, problems=(*item.problems, problem))
    return item


def _codes(value: Groups) -> dict[int, list[str]]:
    codes = defaultdict(list)
    for number, (words, label) in enumerate((group for group in value if group.words), 1):
        for word in words:
            codes[word].append(f"{number}:{_quoted(label)}" if word == words[0] else str(number))
    return codes


def _quoted(label: str) -> str:
    return _RESERVED.sub(lambda found: quote(found[0], safe=""), label)


def _with_scheme(item: Item, layer: str, labels: str) -> Item:
    """Move one scheme's labels from the comments and MISC to an annotation. Raises ValueError."""
    mark, prefix = f"{layer}_{PREDICTED_BY}", f"{layer}="
    cells = [misc.split("|") for misc in _misc_cells(item)]
    codes = [[e.removeprefix(prefix) for e in cell if e.startswith(prefix)] for cell in cells]
    whole = (Group((), unquote(label)) for label in labels.split(";") if label)
    model = item.sentence.get(mark)
    annotation = Annotation(
        layer,
        ordered([*whole, *_spans(codes)]),
        author=str(model) if model else None,
        predicted=bool(model),
    )
    if any(codes):
        rest = ("|".join(e for e in cell if not e.startswith(prefix)) or BLANK for cell in cells)
        item = _with_misc_cells(item, list(rest))
    fields = tuple(field for field in item.sentence.metadata if field.key not in (layer, mark))
    return replace(item, sentence=replace(item.sentence, metadata=fields)).with_annotation(
        annotation
    )


def _spans(codes: Sequence[Sequence[str]]) -> Iterator[Group]:
    words, labels = defaultdict(set), dict[str, str]()
    for word, entries in enumerate(codes):
        for code in (code for entry in entries for code in entry.split(";")):
            if not (found := _CODE.fullmatch(code)):
                raise ValueError(f"`{code}` on word {word + 1} should look like `1:label` or `1`")
            words[found[1]].add(word)
            if found[2] and labels.setdefault(found[1], found[2]) != found[2]:
                raise ValueError(f"span {found[1]} has two labels")
    for number, members in words.items():
        if number not in labels:
            raise ValueError(f"span {number} has no label")
        yield Group(tuple(sorted(members)), unquote(labels[number]))


def _misc_cells(item: Item) -> list[str]:
    if tree := item.annotation("ud"):
        if tree.value is None:
            raise ValueError("the sentence's heads cannot be read")
        return [row.misc for row in tree.value.words]
    return misc_cells(item.sentence)


def _with_misc_cells(item: Item, cells: Sequence[str]) -> Item:
    sentence = item.sentence
    if tree := item.annotation("ud"):
        rows = (row._replace(misc=misc) for row, misc in zip(tree.value.words, cells, strict=True))
        tree = replace(tree, value=replace(tree.value, words=tuple(rows)), text=None)
        others = (a for a in item.annotations if a.layer != tree.layer)
        return replace(item, annotations=(tree, *others))
    pairs = zip(cells, empty(sentence).words, strict=True)
    loose = [BLANK if misc == row.misc else misc for misc, row in pairs]
    return replace(item, sentence=with_misc_cells(sentence, loose))
