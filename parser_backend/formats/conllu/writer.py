"""Writing CoNLL-U, also so that UD's validator accepts the whole file."""

import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import closing
from dataclasses import replace
from itertools import chain, filterfalse

from parser_backend.formats.base import EMPTY, Output, own_layers
from parser_backend.formats.conllu.coreference import CorefWriter
from parser_backend.formats.conllu.schemes import scheme_comments, with_spans
from parser_backend.formats.id_index import IdIndex
from parser_backend.formats.metadata import PREDICTED_BY, one_line, write_comment
from parser_backend.glosses import LOOSE_MISC
from parser_backend.item import Annotation, Item
from parser_backend.layers import get_layer, is_own
from parser_backend.layers.ud import notation
from parser_backend.layers.ud.misc import merged
from parser_backend.layers.ud.value import (
    BLANK,
    NO_SPACE,
    Row,
    UdAnalysis,
    empty,
    respace,
    with_space,
)
from parser_backend.sentence import Field, Json, Sentence

# UD's validator refuses a file whose enhanced graphs all merely copy the basic trees.
#
# A few simple sentences from the parser make such a file, so their DEPS column is left blank.


_MOST_HELD_BACK = 1000


def _without_mere_copies(items: Iterable[Item], output: Output) -> Iterator[Item]:
    """The items with their DEPS column blanked, unless one of them has DEPS worth writing."""
    remaining, held = iter(items), list[Item]()
    for item in remaining:
        if not held and not _enhanced(item):
            yield item
            continue
        held.append(item)
        if len(held) > _MOST_HELD_BACK or _is_worth_writing(item):
            yield from held
            yield from remaining
            return
    for item in held:
        output.left_out.update("enhanced graphs that only copy the tree" for _ in _enhanced(item))
        yield replace(item, annotations=tuple(map(_basic, item.annotations)))


def _enhanced(item: Item) -> list[Annotation]:
    return [a for a in item.annotations if any(row.deps != BLANK for row in _rows(a))]


def _rows(annotation: Annotation) -> tuple[Row, ...]:
    return annotation.value.words if annotation.layer == "ud" and annotation.value else ()


def _is_worth_writing(item: Item) -> bool:
    """Whether DEPS adds to the basic tree, or came from a CoNLL-U file and so must go back."""
    return any(
        (item.sentence.origin == "conllu" and not annotation.predicted)
        or annotation.value.empty_nodes
        or any(row.deps not in (BLANK, f"{row.head}:{row.deprel}") for row in _rows(annotation))
        for annotation in _enhanced(item)
    )


def _basic(annotation: Annotation) -> Annotation:
    words = tuple(row._replace(deps=BLANK) for row in _rows(annotation))
    return (
        replace(annotation, value=replace(annotation.value, words=words)) if words else annotation
    )


def write(items: Iterable[Item], output: Output) -> Iterator[str]:
    with closing(IdIndex()) as uses:
        yield from _blocks(items, _Ids(uses), output)


def _blocks(items: Iterable[Item], ids: "_Ids", output: Output) -> Iterator[str]:
    enhanced, treeless, renamed = Counter[bool](), 0, 0
    coreference = CorefWriter(output)
    for item in _without_mere_copies(output.tokenised(items), output):
        sentence = item.sentence
        annotation, mentions, *chosen = output.choose_each(item, ("ud", "coref", *own_layers(item)))
        schemes = list(filter(None, chosen))
        if annotation and _is_blank(annotation.value):
            output.omit(annotation, EMPTY)
        treeless += bool(schemes) and not annotation
        native = sentence.origin == "conllu"
        value = annotation.value if annotation else empty(sentence)
        if not native:
            sentence = _with_valid_text(sentence)
            value = respace(value, sentence, (value, sentence))
        complete = output.add_ids or not native
        is_repeated = sentence.id is not None and ids.is_taken(sentence.id)
        own: dict[str, Json] = {
            "sent_id": (ids.assign if complete or is_repeated else ids.keep)(sentence.id),
            "text": sentence.text if complete or sentence.get("text") else None,
        }
        if is_repeated:
            renamed += 1
            if native:
                sentence = sentence.with_field("original_sent_id", sentence.id)
        if annotation:
            own[PREDICTED_BY] = (annotation.author or "a model") if annotation.predicted else None
        said = _native_fields(sentence, own) if native else _foreign_fields(sentence, own)
        fields, lines = coreference.added(
            item, mentions, said, _token_lines(sentence, value, output)
        )
        if schemes:
            fields, lines = _with_schemes(fields, schemes), with_spans(lines, schemes)
        block = "\n".join([*map(write_comment, fields), *lines, "\n"])
        enhanced[any(row.deps != BLANK for row in value.words)] += 1
        yield block if native else _composed(block)
    if renamed:
        output.cautions.append(
            f"{renamed:,} of {enhanced.total():,} sentences have the id of an earlier one, so a"
            " number is added to it"
        )
    if treeless:
        output.cautions.append(
            f"{treeless:,} of {enhanced.total():,} sentences have labels of an own scheme but no"
            " tree, which the UD validator wants"
        )
    if len(enhanced) > 1:
        output.cautions.append(
            f"only {enhanced[True]:,} of {enhanced.total():,} sentences have an enhanced graph,"
            " and the UD validator wants one in all of a file or in none"
        )


class _Ids:
    """Ids that the validator accepts: unique, and with no white space or slash."""

    def __init__(self, uses: IdIndex) -> None:
        self._uses = uses
        self._sentences = 0
        self._last_given: str | None = None

    def is_taken(self, id: str) -> bool:
        return bool(self._uses[id])

    def keep(self, id: str | None) -> str | None:
        if id is not None:
            self._uses[id] += 1
        self._sentences += 1
        self._last_given = id or self._last_given
        return id

    def assign(self, id: str | None) -> str:
        """A valid, unused id made from `id`.

        Sentences without one are numbered until one has an id, as a later one may have that number.
        """
        wanted = id or self._last_given or str(self._sentences + 1)
        name = stem = "_".join(wanted.replace("/", " ").split()) or "_"
        while self._uses[name]:
            self._uses[stem] += 1
            name = f"{stem}-{self._uses[stem]}"
        self._uses[name] += 1
        self._sentences += 1
        self._last_given = id or self._last_given
        return name


def _is_blank(value: UdAnalysis) -> bool:
    """Whether it says nothing outside MISC."""
    rows = chain(value.words, (row for _, row in value.ranges))
    return not value.empty_nodes and all(row[:-1] == Row()[:-1] for row in rows)


def _with_schemes(fields: Iterable[Field], schemes: list[Annotation]) -> Iterator[Field]:
    """Add the comments that declare own schemes.

    The mark of a predicted tree stays last, which is where the reader takes it from.
    """
    layers = {annotation.layer for annotation in schemes}
    kept = [f._replace(key=f"original_{f.key}") if f.key in layers else f for f in fields]
    last = len(kept) - (bool(kept) and kept[-1].key == PREDICTED_BY)
    return chain(kept[:last], scheme_comments(schemes), kept[last:])


def _composed(text: str) -> str:
    """The text in Unicode's normal form C, which CoNLL-U requires."""
    return unicodedata.normalize("NFC", text)


def _with_valid_text(sentence: Sentence) -> Sentence:
    """The sentence with a text that its tokens spell.

    If the tokens do not spell the text, they replace it, and it moves to the metadata.
    """
    forms = [" ".join(token.form.split()) or BLANK for token in sentence.tokens]
    said, spelling = _composed(sentence.text).split(), "".join(map(_composed, forms)).split()
    if "".join(said) == "".join(spelling) and forms == [token.form for token in sentence.tokens]:
        return sentence
    parts = {number: token.parts for number, token in enumerate(sentence.tokens)}
    spelled = Sentence.from_forms(forms, None, parts)
    kept = sentence.with_field("original_text", sentence.text)
    return replace(kept, text=spelled.text, tokens=spelled.tokens)


def _native_fields(sentence: Sentence, own: Mapping[str, Json]) -> Iterator[Field]:
    """The comments in their order, with those that the sentence itself decides kept current."""
    due = dict(own)
    for field in sentence.metadata:
        if field.key in due and field.value is not None:
            value = due.pop(field.key)
            if value is not None:
                yield field._replace(value=value) if field.value and field.value != value else field
        elif not _is_loose_misc(field):
            yield field
    yield from (Field(key, value) for key, value in due.items() if value is not None)


def _foreign_fields(sentence: Sentence, own: Mapping[str, Json]) -> Iterator[Field]:
    """Another format's metadata, under keys that cannot be mistaken for CoNLL-U's own."""
    yield from (Field(key, own[key]) for key in ("sent_id", "text"))
    for key, value, _ in filterfalse(_is_loose_misc, sentence.metadata):
        name = one_line(key).replace("=", "_")
        if name in own and value == own[name]:
            continue
        reserved = name in ("text", PREDICTED_BY) or name.startswith(("sent_id", "parallel_id"))
        reserved = reserved or is_own(name)
        yield Field(f"original_{name}" if reserved else name, value)
    if own.get(PREDICTED_BY):
        yield Field(PREDICTED_BY, own[PREDICTED_BY])


def _is_loose_misc(field: Field) -> bool:
    return field.key == LOOSE_MISC and isinstance(field.value, Mapping)


def _token_lines(sentence: Sentence, value: UdAnalysis, output: Output) -> Iterable[str]:
    loose = sentence.get(LOOSE_MISC)
    if isinstance(loose, Mapping):
        return _with_loose_misc(sentence, value, loose, output)
    return notation.written_lines(value, sentence)


def _with_loose_misc(
    sentence: Sentence, value: UdAnalysis, loose: Mapping[str, Json], output: Output
) -> Iterator[str]:
    unused = dict(loose)
    for entry in notation.entries(value, sentence):
        *cells, misc = entry.cells
        kept = str(unused.pop(f"{entry.id} {entry.form}", misc))
        if misc in (BLANK, NO_SPACE):
            is_last = entry.id.rpartition("-")[2] == str(len(sentence.words))
            misc = kept if is_last else with_space(kept, misc == BLANK)
        else:
            misc = merged(kept, misc)
        yield "\t".join([*cells, misc])
    output.left_out.update("MISC cells of retokenised words" for _ in unused)


# CoNLL-U that UD's validator accepts as a whole file.


Tree = tuple[Item, Annotation]


def write_treebank(items: Callable[[], Iterable[Item]], output: Output) -> Iterator[str]:
    """Write a file that UD's validator accepts as a whole.

    Partial trees are left out, and so are enhanced graphs unless every tree has one.
    """
    enhanced = all(_is_enhanced(ud.value) for _, ud in _whole(items(), Output()))
    trees = _whole(items(), output)
    trees = trees if enhanced else _without_enhanced(trees, output)
    return write((_with_only(item, ud) for item, ud in _spaced(trees)), output)


def _with_only(item: Item, ud: Annotation) -> Item:
    """The item with this tree, and with the coreference that CorefUD writes into it."""
    return replace(item, annotations=tuple(filter(None, (ud, item.annotation("coref")))))


def _whole(items: Iterable[Item], output: Output) -> Iterator[Tree]:
    for item in items:
        ud = item.annotation("ud")
        if ud and ud.value and not get_layer("ud").predictor().is_partial(ud.value, item.sentence):
            yield item, ud
        else:
            output.left_out["partial trees"] += 1


def _is_enhanced(value: UdAnalysis) -> bool:
    return all(row.deps != BLANK for row in value.words)


def _without_enhanced(trees: Iterable[Tree], output: Output) -> Iterator[Tree]:
    for item, ud in trees:
        words = tuple(row._replace(deps=BLANK) for row in ud.value.words)
        output.left_out["enhanced graphs, since some trees have none"] += words != ud.value.words
        yield item, replace(ud, value=replace(ud.value, words=words, empty_nodes=()))


def _spaced(trees: Iterable[Tree]) -> Iterator[Tree]:
    """Drop `SpaceAfter=No` from the last word before a new paragraph or document."""
    held: Tree | None = None
    for tree in trees:
        keys = (field.key for field in tree[0].sentence.metadata)
        if held and any(key.startswith(("newdoc", "newpar")) for key in keys):
            item, ud = held
            held = item, replace(ud, value=respace(ud.value, item.sentence))
        if held:
            yield held
        held = tree
    if held:
        yield held
