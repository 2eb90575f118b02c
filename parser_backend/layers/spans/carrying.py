"""Groups over new tokens, and over sentences that are split or joined."""

from parser_backend.layers.base import Carried
from parser_backend.layers.gfl.wording import listed, quoted
from parser_backend.layers.spans.value import Group, Groups, ordered
from parser_backend.layers.spans.wording import phrase
from parser_backend.retokenising import Retokenisation


def moved(group: Group, change: Retokenisation) -> Group | None:
    """None if all its words have left for another sentence."""
    new = group.over(word for old in group.words for word in change.images[old])
    return new if new.words or not group.words else None


def carry(value: Groups, change: Retokenisation, fewest_words: int) -> Carried[Groups]:
    """A group grows to whole words. One that shrinks to fewer than `fewest_words` is removed."""
    groups, choices = [], []
    for old in value:
        if not (new := moved(old, change)):
            continue
        name = f"{phrase(old, change.old)} ({old.label})"
        if len(new.words) < min(fewest_words, len(old.words)):
            choices.append(f"{name} was removed, since only one word is left of it")
            continue
        groups.append(new)
        sources = {source for word in new.words for source in change.sources(word)}
        if not sources.issuperset(old.words):
            choices.append(f"{name} lost the words that are now in another sentence")
        elif len(sources) > len(old.words):
            choices.append(f"{name} now takes in all of {phrase(new, change.new)}")
    return Carried(ordered(groups), tuple(choices))


def join(first: Groups, second: Groups, offset: int) -> Carried[Groups]:
    """`offset` is the number of the first sentence's words."""
    joined = ordered([*first, *(g.over(word + offset for word in g.words) for g in second)])
    labels = [quoted(group.label) for group in joined if not group.words]
    both = f"the sentence has the labels of both its halves: {listed(labels)}"
    return Carried(joined, (both,) if len(labels) > 1 else ())
