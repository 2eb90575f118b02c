"""Model-labelled entities for a treebank, whose trees make up for the tagger's weak points."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence

from parser_backend.item import Item
from parser_backend.layers.entities import CLASSES
from parser_backend.layers.spans.value import Group, Groups, from_tags
from parser_backend.layers.ud.value import Row
from parser_backend.training.teachers.name_tagger import tag_names

_LONGEST_ACRONYM = 4


def model_labelled(items: Iterable[Item]) -> dict[tuple[str, ...], Groups]:
    """By a sentence's words. A name has the class that the tagger gives it most often."""
    trees = {item.sentence.words: item.annotations[0].value.words for item in items}
    named = {words: rows for words, rows in trees.items() if any(r.upos == "PROPN" for r in rows)}
    tags = tag_names([[*map(_recased, words, rows)] for words, rows in named.items()])
    found = {
        words: [*_names(words, rows, from_tags(own))]
        for (words, rows), own in zip(named.items(), tags, strict=True)
    }
    votes: dict[str, Counter[str]] = defaultdict(Counter)
    for words, groups in found.items():
        for group in groups:
            votes[_spelling(words, group)][group.label] += 1
    entities: dict[tuple[str, ...], Groups] = dict.fromkeys(trees, ())
    for words, groups in found.items():
        agreed = (Group(g.words, votes[_spelling(words, g)].most_common(1)[0][0]) for g in groups)
        entities[words] = tuple(group for group in agreed if group.label in CLASSES)
    return entities


def _recased(form: str, row: Row) -> str:
    """The tagger goes by capitals."""
    is_shouted = form.isupper() and len(form) > _LONGEST_ACRONYM
    if row.upos == "PROPN":
        return form.capitalize() if form.islower() or is_shouted else form
    return form.lower() if is_shouted else form


def _names(forms: Sequence[str], rows: Sequence[Row], groups: Groups) -> Iterator[Group]:
    """Those with a proper noun that is no address. Neighbours in one flat name are joined."""
    joined: list[Group] = []
    for group in groups:
        first, before = rows[group.words[0]], joined[-1].words if joined else ()
        continues = first.deprel == "flat" and (first.head or 0) - 1 in before
        if continues and before[-1] + 1 == group.words[0]:
            joined[-1] = joined[-1].over(before + group.words)
        else:
            joined.append(group)
    for group in joined:
        if any(rows[n].upos == "PROPN" and {"@", "/"}.isdisjoint(forms[n]) for n in group.words):
            yield group


def _spelling(forms: Sequence[str], group: Group) -> str:
    return " ".join(forms[word].lower() for word in group.words)
