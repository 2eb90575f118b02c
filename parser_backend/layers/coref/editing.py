"""Edits of mentions, and carrying them over a change of tokens.

| Action | Nodes | Key | Value |
|---|---|---|---|
| `add` | words | the type | the entity |
| `move` | a mention, words | | |
| `set` | mentions | `label` | the entity, and after a space perhaps its type |
| `set` | mentions | `type`, `bridge` or `split` | as in the notation, or nothing to clear it |
| `delete` | mentions | | |

A word that is named twice is the head.
"""

from collections import Counter
from collections.abc import Iterable

from parser_backend.documents import Renaming
from parser_backend.graph import word_number
from parser_backend.layers.base import Carried, Edit
from parser_backend.layers.coref.notation import checked_name, read_bridges, read_names
from parser_backend.layers.coref.value import (
    BRIDGE,
    ENTITY,
    NO_HEAD,
    SPLIT,
    TYPE,
    Mention,
    Mentions,
    Position,
    identified,
    ordered,
    text_of,
)
from parser_backend.layers.gfl.spelling import quoted
from parser_backend.problem import InputError, unknown_name
from parser_backend.retokenising import Retokenisation
from parser_backend.sentence import Sentence

_ACTIONS = ("add", "move", "set", "delete")


def apply(value: Mentions, sentence: Sentence, edit: Edit) -> Mentions:
    if edit.action not in _ACTIONS:
        raise unknown_name("edit", edit.action, _ACTIONS)
    mentions, words, chosen = identified(value), Counter[int](), []
    for node in edit.nodes:
        if (word := word_number(node)) is not None and word < len(sentence.words):
            words[word] += 1
        elif node in mentions:
            chosen.append(mentions[node])
        else:
            raise InputError(f"the sentence has no word or mention `{node}`")
    if edit.action in ("add", "move") and not words:
        raise InputError("choose some words first")
    if edit.action != "add" and not chosen:
        raise InputError("choose a mention first")
    others = [mention for mention in value if mention not in chosen or edit.action == "add"]
    if edit.action == "delete":
        return ordered(others)
    if edit.action == "set":
        return ordered([*others, *(_set(mention, edit.key, edit.value) for mention in chosen)])
    head = next((Position(w + 1) for w, n in words.items() if n > 1 and len(words) > 1), None)
    if edit.action == "add":
        new = Mention((), checked_name(edit.value.strip()), edit.key.strip()).over(words, head)
    else:
        new = chosen[0]._replace(empty=()).over(words, head)
    return ordered([new, *(each for each in others if each.positions != new.positions)])


def _set(mention: Mention, key: str, value: str) -> Mention:
    if key == ENTITY:
        name, space, type = value.partition(" ")
        return mention.referring_to(checked_name(name), type.strip() if space else None)
    if key == TYPE:
        return mention._replace(type=value.strip())
    if key == BRIDGE:
        return mention._replace(bridges=read_bridges(value))
    if key == SPLIT:
        return mention._replace(split=read_names(value))
    raise unknown_name("key", key, (ENTITY, TYPE, BRIDGE, SPLIT))


def renamed(value: Mentions, renaming: Renaming, from_word: int) -> Mentions:
    old, new, type = renaming

    def changed(mention: Mention) -> Mention:
        if mention.words and mention.words[0] < from_word:
            return mention
        bridges = (b._replace(entity=new) if b.entity == old else b for b in mention.bridges)
        split = tuple(dict.fromkeys(new if name == old else name for name in mention.split))
        linked = mention._replace(
            bridges=tuple({bridge.entity: bridge for bridge in bridges}.values()),
            split=split if len(split) > 1 or split == mention.split else (),
        )
        if mention.entity in (old, new):
            return linked.referring_to(new, type)
        return linked

    checked_name(new)
    return ordered(map(changed, value))


def carry(value: Mentions, change: Retokenisation) -> Carried[Mentions]:
    """Move mentions onto changed tokens. One that a new sentence cuts stays with its head."""
    mentions, choices = [], []
    for old in value:
        anchor = old.head if old.head != NO_HEAD else old.positions[0]
        if not change.images[max(anchor.number - 1, 0)]:
            continue
        empty = tuple(filter(None, (_moved(node, change) for node in old.empty)))
        words = [word for each in old.words for word in change.images[each]]
        head = _moved(old.head, change) if old.head != NO_HEAD else None
        new = old._replace(empty=empty).over(words, head or NO_HEAD)
        mentions.append(new)
        name = quoted(text_of(old, change.old))
        sources = {source for word in new.words for source in change.sources(word)}
        if not sources.issuperset(old.words):
            choices.append(f"{name} lost the words that are now in another sentence")
        elif len(sources) > len(old.words):
            choices.append(f"{name} now takes in all of {quoted(text_of(new, change.new))}")
    return Carried(ordered(mentions), tuple(choices))


def _moved(position: Position, change: Retokenisation) -> Position | None:
    image = change.images[max(position.number - 1, 0)]
    if not image or not position.number:
        return position if image else None
    return Position(image[-1] + 1, position.after)


def join(first: Mentions, second: Mentions, offset: int) -> Mentions:
    """Combine two sentences' mentions. `offset` is the number of the first sentence's words."""

    def shifted(positions: Iterable[Position]) -> tuple[Position, ...]:
        return tuple(p if p == NO_HEAD else p._replace(number=p.number + offset) for p in positions)

    moved = (
        mention._replace(
            words=tuple(word + offset for word in mention.words),
            head=shifted([mention.head])[0],
            empty=shifted(mention.empty),
        )
        for mention in second
    )
    return ordered([*first, *moved])
