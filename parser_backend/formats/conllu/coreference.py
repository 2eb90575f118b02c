"""CorefUD: the layer `coref` in MISC's `Entity`, `Bridge` and `SplitAnte`.

`# global.Entity` names the parts of an entity's bracket, and says that the sentences from there on
are annotated. A cell that would be written otherwise than it came is kept with its annotation.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import groupby

from parser_backend.documents import starts_document
from parser_backend.formats.base import Output
from parser_backend.formats.metadata import PREDICTED_BY, UNANNOTATED
from parser_backend.glosses import LOOSE_MISC
from parser_backend.item import Annotation, Item
from parser_backend.layers import get_layer
from parser_backend.layers.coref.chains import LAYER_NAME
from parser_backend.layers.coref.notation import OWN_KEYS, checked_name, read_bridges
from parser_backend.layers.coref.value import (
    NO_HEAD,
    Mention,
    Mentions,
    Position,
    head_of,
    ordered,
    parents_in,
)
from parser_backend.layers.ud.value import BLANK
from parser_backend.problem import Place, Problem
from parser_backend.sentence import Field, Sentence

LAYER, HEADER = LAYER_NAME, "global.Entity"

_USUAL_PARTS = ("eid", "etype", "head", "other")
_MARK = f"{LAYER}_{PREDICTED_BY}"
_NOT_ANNOTATED = Field(UNANNOTATED, LAYER)
_KEYS = ("Bridge=", "Entity=", "SplitAnte=")
_BRACKET = re.compile(r"\(([^()]+)(\))?|([^()]+)\)")
_PIECE = re.compile(r"(.+?)(?:\[([0-9]{1,4})/([0-9]{1,4})\])?")
_RESERVED = re.compile(r"[-()| ]")
_ORIGINAL = "misc"

Cells = dict[Position, str]
"""The MISC cell of each word and empty node, in order."""


def _entries(cell: str) -> list[str]:
    return [] if cell == BLANK else cell.split("|")


def _stripped(cell: str) -> str:
    return "|".join(entry for entry in _entries(cell) if not entry.startswith(_KEYS)) or BLANK


def _values(cell: str, key: str) -> list[str]:
    return [entry.removeprefix(key) for entry in _entries(cell) if entry.startswith(key)]


def _cells_of(lines: Iterable[str]) -> Cells:
    cut = ((Position.read(line.partition("\t")[0]), line.rpartition("\t")[2]) for line in lines)
    return {position: cell for position, cell in cut if position}


def _with_cells(lines: Iterable[str], cells: Cells) -> Iterator[str]:
    for line in lines:
        position = Position.read(line.partition("\t")[0])
        yield f"{line.rpartition(chr(9))[0]}\t{cells[position]}" if position in cells else line


# Reading.


def read_mentions(cells: Cells, parts: Sequence[str]) -> Mentions:
    """Read a sentence's mentions. Raises ValueError."""
    positions = list(cells)
    unclosed, pieces = defaultdict(list), defaultdict[str, list[Position]](list)
    found = []
    for number, cell in enumerate(cells.values()):
        for said in _values(cell, "Entity="):
            if _BRACKET.sub("", said):
                raise ValueError(f"`Entity={said}` is not made of brackets")
            for opening, at_once, closing in _BRACKET.findall(said):
                name = closing or opening.partition("-")[0]
                if opening:
                    unclosed[name].append((number, opening.split("-")))
                if not closing and not at_once:
                    continue
                if not unclosed[name] or not (piece := _PIECE.fullmatch(name)):
                    raise ValueError(f"`{name})` closes a mention that this sentence has not begun")
                start, values = unclosed[name].pop()
                entity, key = piece[1], f"{piece[1]}/{piece[3]}"
                pieces[key] += positions[start : number + 1]
                if piece[2] == piece[3]:
                    found.append(_mention(entity, pieces.pop(key), values, parts))
    if left := [name for name, begun in (*unclosed.items(), *pieces.items()) if begun]:
        raise ValueError(f"a mention of `{left[0]}` does not end in this sentence")
    return ordered(_with_links(list(ordered(found)), cells))


def _mention(
    entity: str, positions: Sequence[Position], values: Sequence[str], parts: Sequence[str]
) -> Mention:
    if len(values) > len(parts):
        raise ValueError(f"`({'-'.join(values)}` has more parts than `{HEADER}` names")
    said = {key: value for key, value in zip(parts[1:], values[1:], strict=False) if value}
    words = tuple(sorted({p.number - 1 for p in positions if not p.after}))
    mention = Mention(words, checked_name(entity), said.pop("etype", ""))
    head = said.pop("head", "")
    if head and not (head.isdecimal() and 1 <= int(head) <= len(positions)):
        raise ValueError(f"the head `{head}` of `{entity}` is outside its mention")
    if odd := [key for key in said if key in OWN_KEYS or not key.isalnum()]:
        raise ValueError(f"`{odd[0]}` cannot be a part of `{HEADER}`")
    return mention._replace(
        head=positions[int(head) - 1] if head and len(positions) > 1 else NO_HEAD,
        empty=tuple(sorted({p for p in positions if not mention.has(p)})),
        attributes=tuple(sorted(said.items())),
    )


def _with_links(mentions: list[Mention], cells: Cells) -> list[Mention]:
    for position, cell in cells.items():
        for key in ("Bridge=", "SplitAnte="):
            for link in (link for said in _values(cell, key) for link in said.split(",")):
                source, _, rest = link.partition("<")
                target, colon, relation = rest.partition(":")
                here = (m.entity == target and m.positions[0] == position for m in mentions)
                number = next((n for n, is_it in enumerate(here) if is_it), None)
                if number is None:
                    raise ValueError(f"no mention of `{target}` begins at `{key}{link}`")
                old, bridges = (
                    mentions[number],
                    read_bridges(checked_name(source) + colon + relation),
                )
                if key == "Bridge=":
                    mentions[number] = old._replace(bridges=(*old.bridges, *bridges))
                else:
                    mentions[number] = old._replace(split=(*old.split, source))
    return mentions


def with_coreference(entries: Iterable[Item | Problem]) -> Iterator[Item | Problem]:
    """Move each sentence's mentions from its MISC cells to an annotation."""
    writer = CorefWriter(Output())
    for entry in entries:
        if isinstance(entry, Item) and writer.follows(entry.sentence):
            try:
                entry = _moved_to_layer(entry, writer)
            except ValueError as error:
                message = f"its coreference is kept as it stands, but not read: {error}"
                problem = Problem("warning", message, Place(entry.line or 1))
                entry = replace(entry, problems=(*entry.problems, problem))
        yield entry


def _moved_to_layer(item: Item, writer: "CorefWriter") -> Item:
    sentence, tree = item.sentence, item.annotation("ud")
    fields = tuple(f for f in sentence.metadata if f.key != _MARK and f != _NOT_ANNOTATED)
    if _NOT_ANNOTATED in sentence.metadata:
        return replace(item, sentence=replace(sentence, metadata=fields))
    if tree and tree.value is None:
        raise ValueError("the sentence's heads cannot be read")
    lines = (tree.text or get_layer("ud").write(tree.value, sentence)).split("\n") if tree else []
    if any(line.count("\t") != 9 for line in lines if line):
        lines = get_layer("ud").write(tree and tree.value, sentence).split("\n")
    cells = _cells_of(lines) if tree else _loose_cells(sentence)
    value = read_mentions(cells, writer.parts)
    rest = {position: _stripped(cell) for position, cell in cells.items()}
    is_irregular = writer.cells(value, rest, _parents(lines)) != cells
    original = {str(position): cell for position, cell in cells.items() if cell != rest[position]}
    model = sentence.get(_MARK)
    annotation = Annotation(
        LAYER,
        value,
        author=str(model) if model else None,
        predicted=bool(model),
        metadata={_ORIGINAL: original} if is_irregular else {},
    )
    sentence, others = replace(sentence, metadata=fields), item.annotations
    if tree and value:
        text = "\n".join(_with_cells(lines, rest))
        bare = replace(tree, text=text, value=get_layer("ud").storage().restore(text, sentence))
        others = tuple(bare if each is tree else each for each in others)
    elif value:
        sentence = _without_loose_mentions(sentence)
    return replace(item, sentence=sentence, annotations=(*others, annotation))


def _loose_cells(sentence: Sentence) -> Cells:
    loose = sentence.get(LOOSE_MISC)
    said = loose if isinstance(loose, Mapping) else {}
    numbered = enumerate(sentence.words, 1)
    return {Position(number): str(said.get(f"{number} {word}", BLANK)) for number, word in numbered}


def _without_loose_mentions(sentence: Sentence) -> Sentence:
    loose = sentence.get(LOOSE_MISC)
    assert isinstance(loose, Mapping)
    rest = {key: cell for key, said in loose.items() if (cell := _stripped(str(said))) != BLANK}
    fields = [field for field in sentence.metadata if field.key != LOOSE_MISC]
    return replace(sentence, metadata=(*fields, *([Field(LOOSE_MISC, rest)] if rest else [])))


def _parents(lines: Iterable[str]) -> dict[int, int]:
    rows = (line.split("\t") for line in lines)
    return parents_in([row[6] for row in rows if row[0].isdecimal()])


# Writing.


@dataclass
class CorefWriter:
    """Writes a file's mentions as UD's validator wants them.

    An entity has the type and the identity of its first mention. Under `eid`, a name that an
    earlier document has used gets a number.
    """

    output: Output
    parts: Sequence[str] = ()
    _is_in_use: bool = False
    _documents: int = 0
    _used: set[str] = field(default_factory=set)
    _names: dict[str, str] = field(default_factory=dict)
    _firsts: dict[str, Mention] = field(default_factory=dict)

    def follows(self, sentence: Sentence) -> bool:
        """Take note of the next sentence. Returns whether the file has coreference so far."""
        if starts_document(sentence):
            self._documents += 1
            self._names, self._firsts = {}, {}
        if header := sentence.get(HEADER):
            self.parts = str(header).split("-")
        return bool(self.parts)

    def added(
        self,
        item: Item,
        annotation: Annotation | None,
        fields: Iterable[Field],
        lines: Iterable[str],
    ) -> tuple[Iterable[Field], Iterable[str]]:
        """The next sentence's comments and lines, with its mentions."""
        if not self.follows(item.sentence) and not annotation:
            return fields, lines
        fields, lines = list(fields), list(lines)
        cells, last = (
            _cells_of(lines),
            len(fields) - any(f.key == PREDICTED_BY for f in fields[-1:]),
        )
        if annotation is None:
            # Where no sentence has the layer, its mentions may still be in MISC, or be left out.
            if self._is_in_use and all(cell == _stripped(cell) for cell in cells.values()):
                fields.insert(last, _NOT_ANNOTATED)
            return fields, lines
        self._is_in_use = True
        if annotation.predicted:
            fields.insert(last, Field(_MARK, annotation.author or "a model"))
        if not self.parts:
            self.parts = _USUAL_PARTS
            after = (n for n, f in enumerate(fields, 1) if f.key.startswith("newdoc"))
            fields.insert(max(after, default=0), Field(HEADER, "-".join(self.parts)))
        rest = {position: _stripped(cell) for position, cell in cells.items()}
        written = self.cells(annotation.value, rest, _parents(lines))
        return fields, _with_cells(lines, self._as_it_came(annotation, rest) or written)

    def cells(self, value: Mentions, rest: Cells, parents: Mapping[int, int]) -> Cells:
        """The cells with these mentions in them."""
        positions = list(rest)
        opening, single, closing = (defaultdict[Position, list[str]](list) for _ in range(3))
        bridges, members = (defaultdict[Position, list[str]](list) for _ in range(2))
        brackets: list[tuple[Position, int, int, Position, str, str]] = []
        for mention in value:
            has = set(mention.positions)
            held = [p in has or (p.after > 0 and mention.has(p)) for p in positions]
            own = [position for position, is_held in zip(positions, held, strict=True) if is_held]
            if not own:
                self.output.left_out["mentions on empty nodes that the tree lacks"] += 1
                continue
            name, details = self._name(mention.entity), self._details(mention, own, parents)
            pairs = groupby(zip(held, positions, strict=True), key=lambda pair: pair[0])
            runs = [[position for _, position in run] for is_held, run in pairs if is_held]
            for number, run in enumerate(runs, 1):
                piece = f"{name}[{number}/{len(runs)}]" if len(runs) > 1 else name
                brackets.append((run[0], -len(run), len(brackets), run[-1], piece, details))
            for bridge in mention.bridges:
                relation = f":{bridge.relation}" if bridge.relation else ""
                bridges[own[0]].append(f"{self._name(bridge.entity)}<{name}{relation}")
            members[own[0]] += (f"{self._name(member)}<{name}" for member in mention.split)
        for first, _, _, last, piece, details in sorted(brackets):
            if first == last:
                single[first].append(f"({piece}{details})")
            else:
                opening[first].append(f"({piece}{details}")
                closing[last].insert(0, f"{piece})")
        written = {}
        for at, cell in rest.items():
            order = (closing, opening, single) if opening[at] else (single, closing)
            entity = "".join(text for kind in order for text in kind[at])
            said = (",".join(bridges[at]), entity, ",".join(members[at]))
            written[at] = _inserted(
                cell, [k + text for k, text in zip(_KEYS, said, strict=True) if text]
            )
        return written

    def _name(self, entity: str) -> str:
        if entity not in self._names:
            name = entity
            while self.parts[0] == "eid" and (name in self._used):
                name += f"d{self._documents}"
            self._names[entity] = name
            self._used.add(name)
        return self._names[entity]

    def _details(self, mention: Mention, own: list[Position], parents: Mapping[int, int]) -> str:
        first = self._firsts.setdefault(mention.entity, mention)
        said, usual = dict(mention.attributes), dict(first.attributes).get("identity", "")
        if mention.type != first.type or said.get("identity", usual) != usual:
            self.output.left_out[
                "types or identities unlike those of an entity's first mention"
            ] += 1
        lacking = said.keys() - set(self.parts)
        self.output.left_out.update(f"mentions' attributes that `{HEADER}` lacks" for _ in lacking)
        head = head_of(mention, parents)
        said |= {
            "etype": first.type,
            "identity": usual,
            "head": str(own.index(head) + 1 if head in own else 1),
        }
        values = (_RESERVED.sub(_escaped, said.get(part, "")) for part in self.parts[1:])
        return "".join(f"-{value}" for value in values).rstrip("-")

    def _as_it_came(self, annotation: Annotation, rest: Cells) -> Cells | None:
        original = annotation.metadata.get(_ORIGINAL)
        if not isinstance(original, Mapping):
            return None
        cells = {at: str(original.get(str(at), cell)) for at, cell in rest.items()}
        is_rest_same = all(_stripped(cell) == rest[at] for at, cell in cells.items())
        with suppress(ValueError):
            if is_rest_same and read_mentions(cells, self.parts) == annotation.value:
                return cells
        return None


def _escaped(found: re.Match[str]) -> str:
    return f"%{ord(found[0]):02X}"


def _inserted(cell: str, added: Sequence[str]) -> str:
    """Put each entry before the first that comes later in the alphabet."""
    entries = _entries(cell)
    for entry in added:
        later = (n for n, other in enumerate(entries) if other.lower() > entry.lower())
        entries.insert(next(later, len(entries)), entry)
    return "|".join(entries) or BLANK
