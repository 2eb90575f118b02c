"""Augmentation: treebank sentences rewritten as posts, headings, quotations and careless typing."""

import re
from collections.abc import Sequence
from dataclasses import replace
from random import Random

from parser_backend.item import Annotation, Item
from parser_backend.layers.gfl.from_ud import UdWord
from parser_backend.layers.ud.value import Row, UdAnalysis
from parser_backend.sentence import Sentence, Token

LONGEST_POST = 25

_FACES = (":)", ":(", ":D", ";)", ":-)", ":P", "<3", ":/", "-_-", "^_^", "=)", "😂", "❤️", "🙄")
_INTERJECTIONS = ("lol", "lmao", "haha", "omg", "smh", "ugh", "LOL", "hahaha", "yay", "wtf")
_SPELLINGS = {
    "you": "u", "your": "ur", "are": "r", "to": "2", "for": "4", "the": "da", "and": "n",
    "with": "w/", "because": "cuz", "people": "ppl", "please": "pls", "that": "dat",
    "about": "bout", "just": "jus", "what": "wat", "be": "b", "though": "tho", "why": "y",
}  # fmt: skip


def as_post(words: Sequence[UdWord], sequel: Sequence[UdWord], random: Random) -> list[UdWord]:
    """Rewrite a sentence as a post, which sometimes goes on with the sentence `sequel`.

    The additions attach to the root: a name that is addressed as `vocative`, emoticons and
    interjections as `discourse`, and retweet marks, hashtags and links as `parataxis`.
    """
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


_AGENCIES = ("AP", "Reuters", "AFP", "CNN", "UPI")
_SPEECH_VERBS = {
    "said": "say",
    "added": "add",
    "explained": "explain",
    "replied": "reply",
    "wrote": "write",
}
_PAST = "Mood=Ind|Number=Sing|Person=3|Tense=Past|VerbForm=Fin"
_LONGEST_HEADING = 12
_FUNCTION_CLASSES = {"ADP", "DET", "CCONJ", "PART"}


def as_published(words: Sequence[UdWord], names: Sequence[str], random: Random) -> list[UdWord]:
    """Rewrite a sentence as a quotation, after a dateline, as a heading, or carelessly typed."""
    found, chance = [_curled(word) for word in words], random.random()
    if not _ends_in_spare_stop(found) or len(found) < 4:
        return found
    if chance < 0.45 and not any(word.form in "“”" for word in found):
        return _quoted(found, [random.choice(names) for _ in range(random.randint(1, 2))], random)
    if chance < 0.6:
        return _prepend(found, _dateline(random.choice(names), random), "parataxis")
    if chance < 0.7:
        return [replace(word, form=word.form.lower()) for word in found]
    found.pop()
    if len(found) <= _LONGEST_HEADING and chance < 0.9:
        recase = str.upper if chance < 0.75 else lambda form: form[0].upper() + form[1:]
        plain = (w.clitic or (w.upos in _FUNCTION_CLASSES and chance >= 0.75) for w in found)
        return [
            w if keep else replace(w, form=recase(w.form))
            for w, keep in zip(found, list(plain), strict=True)
        ]
    return [replace(word, form=word.form.lower()) for word in found] if chance > 0.9 else found


def _curled(word: UdWord) -> UdWord:
    if word.form == '"':
        return replace(word, form="“" if word.xpos == "``" else "”")
    return replace(word, form=word.form.replace("'", "’")) if word.glued else word


def _quoted(words: Sequence[UdWord], name: Sequence[str], random: Random) -> list[UdWord]:
    """Make `“Go,” Ann said.` or `“Go!” said Ann.` of a sentence."""
    opening, closing = random.choice(("“”", '""'))
    stop = random.choice(",,,,,,?!")
    marks = [
        UdWord(opening, '"', "PUNCT", "``", "_", 0, "root"),
        UdWord(closing, '"', "PUNCT", "''", "_", 0, "root", glued=True),
    ]
    last = replace(words[-1], form=stop, lemma=stop, xpos="," if stop == "," else ".", glued=True)
    quotation = [replace(words[0], glued=True), *words[1:-1], last]
    quotation = _append(_prepend(quotation, marks[:1], "punct"), marks[1:], "punct")
    speaker = [_lone(name[0], "PROPN", "NNP")]
    speaker += (replace(_lone(x, "PROPN", "NNP"), head=1, relation="flat") for x in name[1:])
    form = random.choice(["said", "said", *_SPEECH_VERBS])
    verb = [UdWord(form, _SPEECH_VERBS[form], "VERB", "VBD", _PAST, 0, "root")]
    clause = (_prepend if random.random() < 0.6 else _append)(verb, speaker, "nsubj")
    clause = _append(clause, [replace(_lone(".", "PUNCT", "."), glued=True)], "punct")
    return _prepend(clause, quotation, "ccomp")


def _dateline(place: str, random: Random) -> list[UdWord]:
    words = [replace(_lone(place, "PROPN", "NNP"), form=place.upper())]
    if random.random() < 0.6:
        agency = [replace(_lone(random.choice(_AGENCIES), "PROPN", "NNP"), glued=True)]
        agency = _prepend(agency, [_lone("(", "PUNCT", "-LRB-")], "punct")
        agency = _append(agency, [replace(_lone(")", "PUNCT", "-RRB-"), glued=True)], "punct")
        words = _append(words, agency, "parataxis")
    return _append(words, [_lone(random.choice(("-", "--", "—", "–")), "PUNCT", ":")], "punct")


def item_of(words: Sequence[UdWord]) -> Item:
    """Spell the words out as a sentence with its UD annotation."""
    text, tokens = "", list[Token]()
    for word in words:
        text += word.form if word.glued or not text else f" {word.form}"
        if word.clitic and word.glued and tokens:
            last = tokens.pop()
            tokens.append(
                Token(last.form + word.form, last.start, len(text), (*last.words, word.form))
            )
        else:
            tokens.append(Token(word.form, len(text) - len(word.form), len(text)))
    rows = tuple(Row(w.lemma, w.upos, w.xpos, w.features, w.head, w.relation) for w in words)
    return Item(Sentence(text, tuple(tokens)), (Annotation("ud", UdAnalysis(rows)),))


_NO_SPACE = re.compile(
    r" (?=[.,;:?!%)”]|n['’]t\b|['’](?:s|re|ve|ll|d|m)\b)"
    r"|(?<=[(“$]) |(?<=\w) (?=- \w)|(?<=\w -) (?=\w)"
)
_QUOTATION = re.compile(r'" (.*?) "')


def untokenised(words: Sequence[str]) -> str:
    """Join tokens as they were probably written.

    >>> untokenised('" I do n’t , " she said ( twice ) .'.split())
    '"I don’t," she said (twice).'
    """
    return _NO_SPACE.sub("", _QUOTATION.sub(r'"\1"', " ".join(words)))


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
