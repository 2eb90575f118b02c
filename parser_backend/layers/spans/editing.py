"""Edits of spans. Among their nodes, *words* are ids such as `w3`, in any order and perhaps apart.

| Action | Nodes | Key | Value | What it does |
|---|---|---|---|---|
| `add` | words | | a label | A new span. In an own scheme, no words means the whole sentence |
| `set` | spans | `label` | a label | |
| `move` | a span, words | | | The words replace the span's |
| `extend` | a span, words | | | The span gains the words |
| `shrink` | a span, words | | | The span loses the words |
| `delete` | spans, words | | | Removes the spans, and every span that has one of the words |

What happens to the spans that a new or moved one touches depends on the layer:

| Layer | The spans that it touches |
|---|---|
| `entities`, `supersenses` | Are removed |
| An own scheme | Stay, unless they have the very same words |
| `mwe` | Merge with it if they are as strong, unless it has a category. Weak ones grow to hold strong ones whole |

`value` gives the ids, such as `span:w3+w5`. A refusal is an InputError that says why.
"""  # noqa: E501

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from parser_backend.graph import word_number
from parser_backend.layers.base import Edit
from parser_backend.layers.spans.value import LABEL, Group, Groups, identified, ordered
from parser_backend.problem import InputError, unknown_name
from parser_backend.sentence import Sentence

if TYPE_CHECKING:
    from parser_backend.layers.spans.layer import SpanLayer


def apply(layer: "SpanLayer", value: Groups, sentence: Sentence, edit: Edit) -> Groups:
    if edit.action not in _ACTIONS:
        raise unknown_name("edit", edit.action, _ACTIONS)
    groups, words, chosen = identified(value), set(), []
    for node in edit.nodes:
        word = word_number(node)
        if word is not None and word < len(sentence.words):
            words.add(word)
        elif node in groups:
            chosen.append(groups[node])
        else:
            raise InputError(f"the sentence has no word or span `{node}`")
    others = [group for group in value if group not in chosen]
    return ordered(_ACTIONS[edit.action](_EditContext(layer, edit, words, chosen, others)))


@dataclass(frozen=True)
class _EditContext:
    """An edit, with the words and groups that it names, and the groups that it does not."""

    layer: "SpanLayer"
    edit: Edit
    words: set[int]
    chosen: list[Group]
    others: list[Group]

    @property
    def label(self) -> str:
        if not self.edit.value.strip():
            raise InputError("name a label")
        return self.edit.value.strip()

    @property
    def span(self) -> Group:
        if len(self.chosen) != 1 or not self.words:
            raise InputError("choose one span and some words first")
        return self.chosen[0]

    def reshaped(self, words: set[int]) -> Iterable[Group]:
        if not words:
            raise InputError("no word would be left of the span: delete it instead")
        return self.layer.place(self.span.over(words), self.others)


def _add(context: _EditContext) -> Iterable[Group]:
    if not context.words and not context.layer.labels_sentences:
        raise InputError("choose some words first")
    group = Group(tuple(sorted(context.words)), context.label)
    return context.layer.place(group, [*context.chosen, *context.others])


def _set(context: _EditContext) -> Iterable[Group]:
    if context.edit.key != LABEL:
        raise unknown_name("key", context.edit.key, [LABEL])
    if not context.chosen:
        raise InputError("choose a span first")
    groups = context.others
    for group in context.chosen:
        groups = context.layer.relabel(Group(group.words, context.label), groups)
    return groups


def _delete(context: _EditContext) -> Iterable[Group]:
    kept = [group for group in context.others if context.words.isdisjoint(group.words)]
    if not context.chosen and kept == context.others:
        raise InputError("choose a span first")
    return kept


_ACTIONS: dict[str, Callable[[_EditContext], Iterable[Group]]] = {
    "add": _add,
    "set": _set,
    "move": lambda context: context.reshaped(context.words),
    "extend": lambda context: context.reshaped(set(context.span.words) | context.words),
    "shrink": lambda context: context.reshaped(set(context.span.words) - context.words),
    "delete": _delete,
}
