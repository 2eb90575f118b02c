"""Edits of spans and relations, and carrying them over a change of tokens.

An *end* is a span's id, a word's, or `elsewhere:` and the name of a span in another sentence.

| Action | Nodes | Key | Value |
|---|---|---|---|
| `add` | words | | a label, or nothing |
| `move` | a span, words | `rename` if nothing in another sentence leads to it | |
| `set` | spans | `label`, or an attribute | its value: `yes` sets it, and nothing clears it |
| `delete` | spans | | |
| `attach` | the target, the source | | the label |
| `remove-edge` | the source, the target | | the label, or nothing for any |
| `unlink` | the same. Ends without a label go too, if nothing else needs them | | the same |
| `reverse` | the same | | the same |
| `relabel` | the same | the old label | the new one |
| `set-edge` | the same | the label, a space and an attribute | as for `set` |
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

from parser_backend.graph import word_number
from parser_backend.layers.base import Carried, Conventions, Edit
from parser_backend.layers.gfl.spelling import quoted
from parser_backend.layers.offsets import Span, spans_of
from parser_backend.layers.relations.value import (
    ELSEWHERE,
    LABEL,
    SET,
    Attributes,
    Letters,
    Markable,
    Pieces,
    Relation,
    Relations,
    feature_of,
    is_name,
    node_ids,
    sorted_attributes,
    text_of,
    unused_name,
)
from parser_backend.problem import InputError, unknown_name
from parser_backend.retokenising import Retokenisation
from parser_backend.schemes import FREE_ATTRIBUTES, SYMMETRIC_RELATIONS
from parser_backend.sentence import Sentence


def apply(value: Relations, sentence: Sentence, edit: Edit, conventions: Conventions) -> Relations:
    if edit.action not in _ACTIONS:
        raise unknown_name("edit", edit.action, _ACTIONS)
    spans = {span.name: span for span in value.spans}
    editing = _Editing(edit, sentence, conventions, value, spans, list(value.relations))
    _ACTIONS[edit.action](editing)
    return Relations.of(editing.spans.values(), editing.relations)


@dataclass
class _Editing:
    """One edit, which changes `spans` and `relations`."""

    edit: Edit
    sentence: Sentence
    conventions: Conventions
    before: Relations
    spans: dict[str, Markable]
    relations: list[Relation]

    def add(self) -> None:
        pieces = self._pieces(self.edit.nodes)
        label = self.edit.value.strip()
        same = [span for span in self.spans.values() if span.pieces == pieces]
        if unlabelled := next((span for span in same if not span.label), None):
            self.spans[unlabelled.name] = unlabelled._replace(label=label)
        elif all(span.label != label for span in same):
            self._new(pieces, label)

    def move(self) -> None:
        (span,), pieces = self._chosen(self.edit.nodes[:1]), self._pieces(self.edit.nodes[1:])
        self.spans[span.name] = span._replace(pieces=pieces)
        if self.edit.key == "rename" and not span.continued:
            others = self.spans.keys() - {span.name}
            name = unused_name(Letters(self.sentence).usual_name(pieces), others)
            spans, relations = Relations.of(self.spans.values(), self.relations).renamed(
                span.name, name
            )
            self.spans, self.relations = {each.name: each for each in spans}, list(relations)

    def set(self) -> None:
        key, said = self.edit.key, self.edit.value.strip()
        for span in self._chosen(self.edit.nodes):
            if key == LABEL:
                self.spans[span.name] = span._replace(label=said)
            else:
                self.spans[span.name] = span._replace(attributes=self._with(span.attributes, key))

    def delete(self) -> None:
        gone = {self.spans.pop(span.name).name for span in self._chosen(self.edit.nodes)}
        self.relations = [r for r in self.relations if gone.isdisjoint((r.source, r.target))]

    def attach(self) -> None:
        target, source = self._ends()
        if source not in self.spans:
            raise InputError("a relation is drawn in the sentence of its source")
        if source == target:
            raise InputError("a relation joins two different spans")
        self.relations.append(self._labelled(Relation(source, "", target)))

    def remove(self) -> None:
        self._taken(self.edit.value)

    def unlink(self) -> None:
        ends = {name for r in self._taken(self.edit.value) for name in (r.source, r.target)}
        ends -= {name for each in self.relations for name in (each.source, each.target)}
        for span in [self.spans[name] for name in ends if name in self.spans]:
            if not span.label and not span.attributes:
                del self.spans[span.name]

    def reverse(self) -> None:
        for each in self._taken(self.edit.value):
            if each.target not in self.spans:
                raise InputError("remove this relation, and draw it from the other sentence")
            self.relations.append(each._replace(source=each.target, target=each.source))

    def relabel(self) -> None:
        relabelled = list(map(self._labelled, self._taken(self.edit.key)))
        self.relations += relabelled

    def set_on_edge(self) -> None:
        label, _, key = self.edit.key.rpartition(" ")
        for each in self._taken(label):
            self.relations.append(each._replace(attributes=self._with(each.attributes, key)))

    def _labelled(self, relation: Relation) -> Relation:
        if not (label := self.edit.value.strip()):
            raise InputError("give the relation a label")
        symmetric = self.conventions.label_sets.get(SYMMETRIC_RELATIONS)
        return relation._replace(label=label, symmetric=bool(symmetric and label in symmetric[0]))

    def _with(self, attributes: Attributes, feature: str) -> Attributes:
        if not feature.strip():
            raise InputError("name an attribute")
        key = next((key for key, _ in attributes if feature_of(key) == feature), feature)
        scheme, said = self.conventions.scheme, self.edit.value.strip()
        defined = scheme and scheme.attribute(key)
        is_flag = said == SET and key not in FREE_ATTRIBUTES and not (defined and defined.values)
        others = [each for each in attributes if each[0] != key]
        return sorted_attributes([*others, *[(key, "" if is_flag else said)] * bool(said)])

    def _taken(self, label: str) -> list[Relation]:
        """Take out the relations between the edit's two nodes that have this label, or any."""
        ends = self._ends()
        taken = [
            r for r in self.relations if (r.source, r.target) == ends and label in ("", r.label)
        ]
        if not taken:
            raise InputError("there is no such relation")
        self.relations = [each for each in self.relations if each not in taken]
        return taken

    def _ends(self) -> tuple[str, str]:
        if len(self.edit.nodes) != 2:
            raise InputError(f"`{self.edit.action}` takes two nodes")
        first, second = map(self._end, self.edit.nodes)
        return first, second

    def _end(self, node: str) -> str:
        if node.startswith(ELSEWHERE) and is_name(name := node.removeprefix(ELSEWHERE)):
            return name
        if word_number(node) is None:
            return self._chosen([node])[0].name
        pieces = self._pieces([node])
        known = (span.name for span in self.spans.values() if span.pieces == pieces)
        return next(known, None) or self._new(pieces, "")

    def _new(self, pieces: Pieces, label: str) -> str:
        taken = {*self.spans, *(each.target for each in self.relations)}
        name = unused_name(Letters(self.sentence).usual_name(pieces), taken)
        self.spans[name] = Markable(pieces, name, label)
        return name

    def _chosen(self, nodes: Sequence[str]) -> list[Markable]:
        names = {node: name for name, node in node_ids(self.before).items() if name in self.spans}
        for node in (node for node in nodes if node not in names):
            raise InputError(f"the sentence has no span `{node}`")
        if not (chosen := [self.spans[names[node]] for node in dict.fromkeys(nodes)]):
            raise InputError("choose a span first")
        return chosen

    def _pieces(self, nodes: Iterable[str]) -> Pieces:
        words = []
        for node in nodes:
            if (word := word_number(node)) is None or word >= len(self.sentence.words):
                raise InputError(f"the sentence has no word `{node}`")
            words.append(word)
        if not (pieces := Letters(self.sentence).tidied(spans_of(words))):
            raise InputError("choose some words first")
        return pieces


_ACTIONS: dict[str, Callable[[_Editing], None]] = {
    "add": _Editing.add,
    "move": _Editing.move,
    "set": _Editing.set,
    "delete": _Editing.delete,
    "attach": _Editing.attach,
    "remove-edge": _Editing.remove,
    "unlink": _Editing.unlink,
    "reverse": _Editing.reverse,
    "relabel": _Editing.relabel,
    "set-edge": _Editing.set_on_edge,
}


def carry(value: Relations, change: Retokenisation) -> Carried[Relations]:
    """Move spans onto changed tokens. They keep their names, so every relation holds.

    A span that a new sentence cuts goes on in it. A relation stays with the start of its source.
    """
    spans, choices, sources = [], [], set()
    moved = _mover(change)
    for old in value.spans:
        if not (pieces := moved(old.pieces)):
            continue
        is_rest = not change.images[old.pieces[0].first]
        if is_rest:
            spans.append(Markable(pieces, old.name, old.label, continued=True))
        else:
            spans.append(old._replace(pieces=pieces))
            sources.add(old.name)
        if _is_cut(pieces) and not _is_cut(old.pieces):
            choices.append(f"{quoted(text_of(old, change.old))} is now only a part of a word")
    relations = (each for each in value.relations if each.source in sources)
    return Carried(Relations.of(spans, relations), tuple(choices))


def _is_cut(pieces: Pieces) -> bool:
    return any(piece.skip or piece.trim for piece in pieces)


def _mover(change: Retokenisation) -> Callable[[Pieces], Pieces]:
    old, new = Letters(change.old), Letters(change.new)
    kept = [word for word, image in enumerate(change.images) if image]
    start, end = (old.starts[kept[0]], old.starts[kept[-1] + 1]) if kept else (0, 0)

    def by_letters(pieces: Pieces) -> Pieces:
        ranges = old.ranges(pieces)
        return new.pieces((max(a, start) - start, min(b, end) - start) for a, b in ranges)

    def by_words(pieces: Pieces) -> Iterator[Span]:
        for piece in pieces:
            if words := [word for each in piece.words for word in change.images[each]]:
                first, last = min(words), max(words)
                skip = piece.skip * (change.old.words[piece.first] == change.new.words[first])
                trim = piece.trim * (change.old.words[piece.last] == change.new.words[last])
                yield Span(first, last, skip, trim)

    if old.text[start:end] == new.text:
        return by_letters
    return lambda pieces: new.tidied(by_words(pieces))


def join(first: Relations, second: Relations, offset: int, joined: Sentence) -> Relations:
    """Combine two sentences' values. `offset` is the number of the first sentence's words."""
    letters, spans = Letters(joined), {span.name: span for span in first.spans}
    for span in second.spans:
        if span.name in spans and not span.continued:
            taken = {*spans, *(each.name for each in second.spans)}
            second = second.renamed(span.name, unused_name(span.name, taken))
    for span in second.spans:
        pieces = [p._replace(first=p.first + offset, last=p.last + offset) for p in span.pieces]
        if start := spans.get(span.name):
            attributes = sorted_attributes(start.attributes + span.attributes)
            span, pieces = start._replace(attributes=attributes), [*start.pieces, *pieces]
        spans[span.name] = span._replace(pieces=letters.tidied(pieces))
    return Relations.of(spans.values(), [*first.relations, *second.relations])
