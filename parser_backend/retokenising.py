"""Changes to a sentence's tokens, each with a record of where every word went."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace

from parser_backend.glosses import Images, carry_glosses, carry_misc_cells, join_misc_cells
from parser_backend.problem import InputError
from parser_backend.sentence import Sentence, Token

# Word-by-word glosses, which follow their words when those are joined or split.


LINE_KEY = re.compile("gloss(es)?", re.IGNORECASE)
"""The metadata that holds a sentence's glosses, with spaces between them."""

_NONE = "_"
_OF_A_RECORDING = ("speaker", "start_time", "end_time", "media")


def carry_line(line: str, old: Sequence[str], new: Sequence[str], images: Images) -> str | None:
    """Move a line of glosses onto changed words. None if it does not fit the `old` words.

    It may have nothing for punctuation.

    >>> carry_line("dog PL bark", ["mbwa", "wa", "lia", "!"], ["mbwawa", "lia", "!"],
    ...            [(0,), (0,), (1,), (2,)])
    'dog-PL bark'
    """
    given = line.split()
    is_full = len(given) == len(old)
    glossed = [n for n, word in enumerate(old) if is_full or not is_punctuation(word)]
    if len(glossed) != len(given):
        return None
    by_word = {n: gloss for n, gloss in zip(glossed, given, strict=True) if gloss != _NONE}
    carried = carry_glosses([by_word.get(n, "") for n in range(len(old))], images)
    pairs = zip(new, carried, strict=True)
    return " ".join(g or _NONE for word, g in pairs if is_full or not is_punctuation(word))


def is_punctuation(form: str) -> bool:
    return all(unicodedata.category(character).startswith("P") for character in form)


@dataclass(frozen=True)
class Retokenisation:
    """A change of tokens. `images[n]` lists the words of `new` that word `n` of `old` became.

    A split word has several images, joined words share one, and a word that has left for another
    sentence has none. Order is kept, and every new word is the image of some old one.
    """

    old: Sentence
    new: Sentence
    images: tuple[tuple[int, ...], ...]

    def sources(self, new_word: int) -> tuple[int, ...]:
        return tuple(old for old, image in enumerate(self.images) if new_word in image)

    def then(self, later: "Retokenisation") -> "Retokenisation":
        """Compose this change with a later one."""
        images = ({word for mid in image for word in later.images[mid]} for image in self.images)
        return Retokenisation(self.old, later.new, tuple(tuple(sorted(i)) for i in images))


def split_token(sentence: Sentence, token: int, pieces: Sequence[str]) -> Retokenisation:
    """Cut a token into `pieces`, which together must spell it.

    >>> change = split_token(Sentence.from_forms(["I", "cannot"]), 1, ["can", "not"])
    >>> change.new.words, change.images
    (('I', 'can', 'not'), ((0,), (1, 2)))
    """
    old = _token(sentence, token)
    if len(pieces) < 2 or not all(pieces) or "".join(pieces) != "".join(old.form.split()):
        raise InputError(f"to split `{old.form}`, give two or more pieces that together spell it")
    placed = Sentence.from_forms(pieces, sentence.text[old.start : old.end]).tokens
    return _replace_tokens(sentence, token, token + 1, [_moved(t, old.start) for t in placed])


def join_tokens(sentence: Sentence, first: int, last: int) -> Retokenisation:
    """Make one word of the tokens from `first` to `last`. White space between them is removed.

    >>> join_tokens(Sentence.from_forms(["any", "way", "!"]), 0, 1).new.text
    'anyway !'
    """
    if last <= first:
        raise InputError("choose two or more neighbouring tokens to join")
    form = "".join(_token(sentence, number).form for number in range(first, last + 1))
    return _respell(sentence, first, last + 1, form, ())


def correct_token(
    sentence: Sentence, token: int, form: str, words: Sequence[str] | None = None
) -> Retokenisation:
    """Respell a token, in the text too. Unless its new `words` are given, they follow the spelling.

    >>> sentence = set_words(Sentence.from_forms(["don't"]), 0, ["do", "n't"]).new
    >>> [correct_token(sentence, 0, form).new.words for form in ("didn't", "dont", "never")]
    [('did', "n't"), ('do', 'nt'), ('never',)]
    """
    form = " ".join(form.split())
    if not form:
        raise InputError("a token cannot be empty: join it to its neighbour instead")
    old = _token(sentence, token)
    parts = tuple(_respelt_words(old, form) if words is None else words)
    return _respell(sentence, token, token + 1, form, parts if len(parts) > 1 else ())


def set_words(sentence: Sentence, token: int, words: Sequence[str]) -> Retokenisation:
    """Say which words a token holds. Fewer than two make it a plain token again.

    >>> set_words(Sentence.from_forms(["du", "pain"]), 0, ["de", "le"]).new.words
    ('de', 'le', 'pain')
    """
    parts = tuple(words) if len(words) > 1 else ()
    changed = _token(sentence, token)._replace(parts=parts)
    return _replace_tokens(sentence, token, token + 1, [changed])


def group_tokens(sentence: Sentence, first: int, last: int) -> Retokenisation:
    """Make the tokens from `first` to `last` the words of one token: a CoNLL-U range."""
    if last <= first:
        raise InputError("choose two or more neighbouring tokens to make a range")
    tokens = [_token(sentence, number) for number in range(first, last + 1)]
    words = tuple(word for token in tokens for word in token.words)
    return _respell(sentence, first, last + 1, "".join(token.form for token in tokens), words)


def split_sentence(sentence: Sentence, token: int) -> tuple[Retokenisation, Retokenisation]:
    """Start a new sentence at `token`. The first half keeps the id and the metadata.

    Both keep the speaker and the stretch of the recording, since the time of the cut is not known.
    """
    cut = _token(sentence, token).start
    if token == 0:
        raise InputError("the sentence already starts at this token")
    first = replace(sentence, text=sentence.text[:cut].rstrip(), tokens=sentence.tokens[:token])
    moved = tuple(_moved(each, -cut) for each in sentence.tokens[token:])
    recording = tuple(field for field in sentence.metadata if field.key in _OF_A_RECORDING)
    second = Sentence(sentence.text[cut:], moved, metadata=recording)
    kept, gone = ([(n,) for n in range(len(half.words))] for half in (first, second))
    return (
        _reglossed(sentence, first, (*kept, *[()] * len(gone))),
        _reglossed(sentence, second, (*[()] * len(kept), *gone)),
    )


def join_sentences(first: Sentence, second: Sentence) -> Sentence:
    """Join two sentences, with the first's id and metadata, and keys that only the second has."""
    shifted = (_moved(token, len(first.text) + 1) for token in second.tokens)
    keys = {field.key for field in first.metadata}
    # A paragraph that began at the second would begin too early.
    keys |= {field.key for field in second.metadata if field.key.startswith("newpar")}
    later = _gloss_lines(second)
    for key, line in _gloss_lines(first).items():
        first = first.with_field(key, f"{line} {later[key]}") if key in later else first
    if end := second.get("end_time"):
        first, keys = first.with_field("end_time", end), {*keys, "end_time"}
    speakers = [str(half.get("speaker")) for half in (first, second) if half.get("speaker")]
    if len(set(speakers)) > 1:
        first = first.with_field("speaker", ", ".join(speakers))
    joined = replace(
        first,
        text=f"{first.text} {second.text}",
        tokens=(*first.tokens, *shifted),
        metadata=(
            *first.metadata,
            *(f for f in second.metadata if f.key not in keys or f.is_source),
        ),
    )
    return join_misc_cells(first, second, joined)


def _token(sentence: Sentence, number: int) -> Token:
    if not 0 <= number < len(sentence.tokens):
        raise InputError(f"the sentence has no token {number + 1}")
    return sentence.tokens[number]


def _moved(token: Token, by: int) -> Token:
    return token._replace(start=token.start + by, end=token.end + by)


def _respelt_words(old: Token, form: str) -> Sequence[str]:
    """Find a respelt token's words. Those that still begin or end it stay, and the rest is one."""
    words = list(old.parts)
    if not words:
        return words
    if "".join(words).lower() != old.form.lower():
        # The spelling says nothing of words like those of `du`, apart from their capital.
        recase = str.upper if form[0].isupper() else str.lower
        same_case = form[0].isupper() == old.form[0].isupper()
        return words if same_case else [recase(words[0][0]) + words[0][1:], *words[1:]]
    first: list[str] = []
    last: list[str] = []
    while words and form[-len(words[-1]) :].lower() == words[-1].lower():
        size = len(words.pop())
        form, last = form[:-size], [form[-size:], *last]
    while len(words) > 1 and form[: len(words[0])].lower() == words[0].lower():
        size = len(words.pop(0))
        form, first = form[size:], [*first, form[:size]]
    if not last and set(form.lower()).isdisjoint("".join(words).lower()):
        return ()
    return [*first, *filter(None, [form.strip()]), *last]


def _respell(
    sentence: Sentence, first: int, stop: int, form: str, parts: tuple[str, ...]
) -> Retokenisation:
    start, end = sentence.tokens[first].start, sentence.tokens[stop - 1].end
    text = sentence.text[:start] + form + sentence.text[end:]
    token = Token(form, start, start + len(form), parts)
    return _replace_tokens(sentence, first, stop, [token], text)


def _replace_tokens(
    sentence: Sentence, first: int, stop: int, tokens: Sequence[Token], text: str | None = None
) -> Retokenisation:
    text = sentence.text if text is None else text
    after = (_moved(token, len(text) - len(sentence.text)) for token in sentence.tokens[stop:])
    new = replace(sentence, text=text, tokens=(*sentence.tokens[:first], *tokens, *after))
    start = sentence.token_numbers.index(first)
    had = sum(len(token.words) for token in sentence.tokens[first:stop])
    has = sum(len(token.words) for token in tokens)
    # Words pair off from the left, and the last on either side takes up the difference.
    changed: list[tuple[int, ...]] = [(start + min(n, has - 1),) for n in range(had - 1)]
    changed.append(tuple(range(start + min(had, has) - 1, start + has)))
    images = (
        *((n,) for n in range(start)),
        *changed,
        *((n,) for n in range(start + has, len(new.words))),
    )
    return _reglossed(sentence, new, images)


def _reglossed(old: Sentence, new: Sentence, images: tuple[tuple[int, ...], ...]) -> Retokenisation:
    for key, line in _gloss_lines(old).items():
        carried = carry_line(line, old.words, new.words, images)
        if carried is not None and carried.split() != line.split():
            new = new.with_field(key, carried)
    return Retokenisation(old, carry_misc_cells(old, new, images), images)


def _gloss_lines(sentence: Sentence) -> dict[str, str]:
    fields = (field for field in sentence.metadata if LINE_KEY.fullmatch(field.key))
    return {field.key: field.value for field in fields if isinstance(field.value, str)}
