"""UD words regrouped as a tweet tokeniser would leave them, and their Twitter tags by rule."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from parser_backend.layers.gfl.from_ud import UdWord
from parser_backend.layers.gfl.tree import Attachment, Tree
from parser_backend.model.pieces import WordShape, shape_of

_TAG_OF_SHAPE = {
    WordShape.URL: "U",
    WordShape.EMAIL: "U",
    WordShape.MENTION: "@",
    WordShape.EMOTICON: "E",
}
_TAG_OF_XPOS = {"PRP$": "D", "WP$": "D", "RP": "T", "EX": "X", "PDT": "X", "TO": "P", "WRB": "R"}
_TAG_OF_UPOS = {
    "NOUN": "N", "PROPN": "^", "PRON": "O", "VERB": "V", "AUX": "V", "ADJ": "A", "ADV": "R",
    "INTJ": "!", "DET": "D", "ADP": "P", "SCONJ": "P", "CCONJ": "&", "NUM": "$", "PUNCT": ",",
}  # fmt: skip
_WITH_POSSESSIVE = {"N": "S", "O": "S", "^": "Z"}
_WITH_VERB = {"N": "L", "O": "L", "R": "L", "V": "V", "^": "M", "X": "Y"}


def tweet_groups(words: Sequence[UdWord]) -> list[range]:
    """The words that make up each tweet token: `I'm`, `well-known` and `$20` are one each."""
    starts = [1]
    for number, (before, word) in enumerate(pairwise(words), 2):
        joined = word.glued and ("HYPH" in (before.xpos, word.xpos) or before.form == "$")
        if not (word.clitic or joined):
            starts.append(number)
    return [range(start, stop) for start, stop in pairwise([*starts, len(words) + 1])]


def merge_words(words: Sequence[UdWord], groups: Sequence[range]) -> list[UdWord]:
    """Make one word of each group, analysed as its highest word was."""
    merged = []
    contracted = _contract([word.head for word in words], groups)
    for group, (highest, head) in zip(groups, contracted, strict=True):
        members = [words[number - 1] for number in group]
        form = "".join(word.form for word in members)
        lemma = "".join(word.lemma for word in members if word is members[0] or not word.clitic)
        merged.append(replace(words[highest - 1], form=form, lemma=lemma, head=head or 0))
    return merged


def merge_tree(tree: Tree, groups: Sequence[range]) -> Tree:
    """Make one node of each group, attached as its highest word was.

    >>> i_m_here = (Attachment(2), Attachment(0), Attachment(2))
    >>> [head for head, _ in merge_tree(i_m_here, [range(1, 3), range(3, 4)])]
    [0, 1]
    """
    contracted = _contract([head for head, _ in tree], groups)
    return tuple(Attachment(head, tree[highest - 1].label) for highest, head in contracted)


def _contract(
    heads: Sequence[int | None], groups: Sequence[range]
) -> Iterator[tuple[int, int | None]]:
    """For each group, its word nearest to the root, and the group that holds that word's head."""

    def depth(number: int | None) -> int:
        if number is None:
            return len(heads)
        return 1 + depth(heads[number - 1]) if number else 0

    group_of = {number: place for place, group in enumerate(groups, 1) for number in group}
    for group in groups:
        highest = min(group, key=depth) if len(group) > 1 else group[0]
        head = heads[highest - 1]
        yield highest, group_of[head] if head else head


def twitter_tag(members: Sequence[UdWord]) -> str | None:
    """The Twitter tag of a token made of these words, or None where no rule is safe."""
    tag = _word_tag(members[0])
    if len(members) == 1:
        return tag
    last = members[-1]
    if not last.clitic or tag is None:
        return None
    if last.xpos == "POS":
        return _WITH_POSSESSIVE.get(tag)
    return _WITH_VERB.get(tag) if last.upos in {"AUX", "VERB"} or tag == "V" else None


def _word_tag(word: UdWord) -> str | None:
    shape = shape_of(word.form)
    if shape is WordShape.HASHTAG and word.relation == "parataxis":
        return "#"
    if word.lemma == "not":
        return "R"
    if word.xpos == "POS":
        return "G"
    # The two schemes part ways on `someone`, on `please`, and on the colon of a retweet.
    if (word.upos, word.xpos) == ("PRON", "NN") or word.lemma in {"please", ":"}:
        return None
    return _TAG_OF_SHAPE.get(shape) or _TAG_OF_XPOS.get(word.xpos) or _TAG_OF_UPOS.get(word.upos)
