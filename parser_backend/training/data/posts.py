"""Treebank sentences dressed up as posts, so that the UD heads meet user names and emoticons.

The additions attach to the root: a name that is addressed as `vocative`, emoticons and
interjections as `discourse`, and retweet marks, hashtags and links as `parataxis`.
"""

from collections.abc import Sequence
from dataclasses import replace
from random import Random

from parser_backend.layers.gfl.from_ud import UdWord

_FACES = (":)", ":(", ":D", ";)", ":-)", ":P", "<3", ":/", "-_-", "^_^", "=)", "😂", "❤️", "🙄")
_INTERJECTIONS = ("lol", "lmao", "haha", "omg", "smh", "ugh", "LOL", "hahaha", "yay", "wtf")
_SPELLINGS = {
    "you": "u", "your": "ur", "are": "r", "to": "2", "for": "4", "the": "da", "and": "n",
    "with": "w/", "because": "cuz", "people": "ppl", "please": "pls", "that": "dat",
    "about": "bout", "just": "jus", "what": "wat", "be": "b", "though": "tho", "why": "y",
}  # fmt: skip


def as_post(words: Sequence[UdWord], sequel: Sequence[UdWord], random: Random) -> list[UdWord]:
    """Rewrite a sentence as a post, which sometimes goes on with the sentence `sequel`."""
    post = list(words)
    if random.random() < 0.3:
        post = _append(post, sequel, "parataxis")
    if random.random() < 0.4 and _ends_in_spare_stop(post):
        post.pop()
    post = [_respell(word, random) for word in post]
    if random.random() < 0.3:
        post = [replace(word, form=word.form.lower()) for word in post]
    topic = "#" + random.choice([word.form for word in post if word.form.isalpha()] or ["news"])
    endings = [
        (0.2, _lone(random.choice(_INTERJECTIONS), "INTJ", "UH"), "discourse"),
        (0.3, _lone(random.choice(_FACES), "SYM", "NFP"), "discourse"),
        (0.25, _lone(topic, "PROPN", "NNP"), "parataxis"),
        (0.2, _lone("http://example.com/a", "PROPN", "ADD"), "parataxis"),
        (0.1, _lone(topic, "PROPN", "NNP"), "parataxis"),
        (0.05, _lone("@name", "PROPN", "NNP"), "vocative"),
    ]
    for chance, word, relation in endings:
        if random.random() < chance:
            post = _append(post, [word], relation)
    if random.random() < 0.35:
        post = _prepend(post, [_lone("@name", "PROPN", "NNP")], "vocative")
    if random.random() < 0.25:
        name = replace(_lone("@name", "PROPN", "NNP"), head=1, relation="vocative")
        colon = replace(_lone(":", "PUNCT", ":"), head=1, relation="punct")
        post = _prepend(post, [_lone("RT", "SYM", "SYM"), name, colon], "parataxis")
    return post


def _respell(word: UdWord, random: Random) -> UdWord:
    form, chance = word.form, random.random()
    if word.upos == "PROPN" and form.isalpha() and word.function in {"nsubj", "obj", "obl", "nmod"}:
        if chance < 0.3:
            marked = random.choice("@#") + form
            return replace(word, form=marked, lemma=marked)
    elif word.upos == "NOUN" and form.isalpha() and chance < 0.03:
        return replace(word, form=f"#{form}", lemma=f"#{form}")
    elif word.xpos == "VBG" and form.endswith("ing") and chance < 0.2:
        return replace(word, form=form[:-1])
    elif form.lower() in _SPELLINGS and chance < 0.12 and not word.glued:
        return replace(word, form=_SPELLINGS[form.lower()])
    return word


def _ends_in_spare_stop(words: Sequence[UdWord]) -> bool:
    is_leaf = all(word.head != len(words) for word in words)
    return words[-1].form == "." and words[-1].head > 0 and is_leaf


def _lone(form: str, upos: str, xpos: str) -> UdWord:
    features = "Number=Sing" if xpos == "NNP" else "_"
    return UdWord(form, form.lower() if upos == "INTJ" else form, upos, xpos, features, 0, "root")


def _append(words: Sequence[UdWord], addition: Sequence[UdWord], relation: str) -> list[UdWord]:
    return [*words, *_hang(_shift(addition, len(words)), _root(words), relation)]


def _prepend(words: Sequence[UdWord], addition: Sequence[UdWord], relation: str) -> list[UdWord]:
    root = len(addition) + _root(words)
    return [*_hang(addition, root, relation), *_shift(words, len(addition))]


def _root(words: Sequence[UdWord]) -> int:
    return next(number for number, word in enumerate(words, 1) if word.head == 0)


def _shift(words: Sequence[UdWord], places: int) -> list[UdWord]:
    return [replace(word, head=word.head + places) if word.head else word for word in words]


def _hang(words: Sequence[UdWord], head: int, relation: str) -> list[UdWord]:
    return [word if word.head else replace(word, head=head, relation=relation) for word in words]
