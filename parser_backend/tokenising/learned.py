"""Sentences, tokens and words as a language's treebanks have them.

Three small logistic regressions correct the rules: whether a token begins, whether a stop fails to
end a sentence, and whether a token that the treebanks lack has clitics. Without weights, the rules
hold, and ICU's dictionaries cut the scripts without spaces.
`training.tasks.tokeniser` fits the weights to the features that are defined here.
"""

from collections.abc import Callable, Container, Iterator, Mapping, Sequence
from functools import cache, lru_cache
from itertools import accumulate, pairwise
from pathlib import Path
from typing import NamedTuple, Self

import msgspec
import regex

from parser_backend.model.languages import TOKENS, read_language_table
from parser_backend.model.pieces import PieceVocabulary
from parser_backend.model.word_list import WordList
from parser_backend.sentence import Token
from parser_backend.tokenising import rules
from parser_backend.tokenising.arabic import ARABIC, arabic_words
from parser_backend.tokenising.rules import WEB_TOKEN, Span, cut_chunks, whole_characters
from parser_backend.tokenising.splits import cased_like

STEPS_PER_UNIT = 20
"""Weights are stored as whole numbers."""

_UNSPACED = r"[\p{Han}\p{Hiragana}\p{Katakana}\p{Thai}\p{Lao}\p{Khmer}\p{Myanmar}ー]"
_IS_UNSPACED = regex.compile(_UNSPACED)
_IS_WEB_TOKEN = regex.compile(WEB_TOKEN)
_ATOM = whole_characters([WEB_TOKEN, rf"(?:(?!{_UNSPACED})(?=\p{{L}})\X)+", r"\d+", r"\X"])
_SHAPES = regex.compile(
    r"(?P<H>\p{Han})|(?P<h>\p{Hiragana})|(?P<K>[\p{Katakana}ー])|(?P<T>\p{Thai})|(?P<d>\d)"
    r"|(?P<U>\p{Lu}{2})|(?P<C>\p{Lu}\w)|(?P<I>\p{Lu})|(?P<w>\p{L})"
)
_RULE_ODDS = 2.0
"""The log odds of what the rules say, before any feature is weighed."""
_LONGEST_WORD = 10
_SHORTEST_STEM = 2


class Clitics(NamedTuple):
    """A way to cut a token: what to take off each end, and the words that go in its place."""

    prefix: str
    before: tuple[str, ...]
    suffix: str
    ending: str
    """What the stem gets back."""
    after: tuple[str, ...]

    def stem_of(self, form: str) -> str | None:
        lower, size = form.lower(), len(form) - len(self.prefix) - len(self.suffix)
        if size < _SHORTEST_STEM or not lower.startswith(self.prefix):
            return None
        stem = form[len(self.prefix) : len(self.prefix) + size]
        return stem + self.ending if lower.endswith(self.suffix) else None

    def words_of(self, form: str, stem: str) -> tuple[str, ...]:
        before = cased_like(form[: len(self.prefix)], self.before) if self.before else ()
        return (*before, stem, *self.after)


class TokenTables(msgspec.Struct, frozen=True):
    """What has been learned for one language."""

    has_spaced_words: bool = False
    """Whether words often hold spaces, as in Vietnamese."""
    has_unmarked_sentences: bool = False
    """Whether sentences end without punctuation, as in Thai."""
    splits: dict[str, tuple[str, ...]] = {}
    """The words of each multiword token of the treebanks."""
    clitics: list[Clitics] = []
    token_weights: dict[str, int] = {}
    sentence_weights: dict[str, int] = {}
    clitic_weights: dict[str, int] = {}


class Question(NamedTuple):
    """A yes-or-no decision at an offset or a number. `odds` are the log odds of yes by rule."""

    place: int
    odds: float
    features: list[str]

    def score(self, weights: Mapping[str, int]) -> float:
        return self.odds + sum([weights.get(each, 0) for each in self.features]) / STEPS_PER_UNIT


class Tokeniser:
    """Cuts one language's text. `words` are its known forms, and `vocabulary` the encoder's."""

    def __init__(
        self,
        tables: TokenTables,
        words: Container[str],
        vocabulary: Callable[[], PieceVocabulary],
        language: str = "",
    ) -> None:
        self._tables, self._words, self._vocabulary = tables, words, vocabulary
        self._language = language
        self._words_of = lru_cache(maxsize=20_000)(self._split)

    @classmethod
    def read(cls, network: Path, language: str) -> Self:
        """Read a multilingual network's tables. A language without any is cut by rule."""
        tables = read_language_table(network, language, TOKENS, TokenTables) or TokenTables()
        vocabulary = cache(lambda: PieceVocabulary.read(network))
        return cls(tables, WordList.read(network, language), vocabulary, language)

    def tokens(self, text: str) -> list[Token]:
        merged: list[Span] = []
        if weights := self._tables.token_weights:
            joined = {q.place for q in self.token_questions(text) if q.score(weights) <= 0}
            for start, end in _atoms(text):
                merged.append((merged.pop()[0] if start in joined else start, end))
        else:
            for form, start, end, _ in rules.plain_tokens(text):
                is_phrase = _IS_UNSPACED.search(form) and not _IS_WEB_TOKEN.fullmatch(form)
                words = _dictionary_words(form) if is_phrase else [(0, end - start)]
                merged += [(start + a, start + b) for a, b in words]
        return [Token(text[a:b], a, b, self._words_of(text[a:b])) for a, b in merged]

    def sentences(self, tokens: Sequence[Token]) -> list[Sequence[Token]]:
        weights = self._tables.sentence_weights
        starts = [q.place for q in self.sentence_questions(tokens) if q.score(weights) > 0]
        return [tokens[a:b] for a, b in pairwise([0, *starts, len(tokens)]) if a < b]

    def token_questions(self, text: str) -> Iterator[Question]:
        """Ask whether a token begins, at each offset where that is open."""
        spans = _atoms(text)
        forms = ["", "", *(text[start:end] for start, end in spans), ""]
        keys, shapes = list(map(_key, forms)), list(map(_shape, forms))
        gaps = ["_", "_", "_", *("_" * (a[1] < b[0]) for a, b in pairwise(spans)), "_"]
        by_rule = {token.start for token in rules.plain_tokens(text)}
        has_long_words = self._tables.has_spaced_words or _IS_UNSPACED.search(text)
        hints = self._hints(text, spans) if has_long_words else {}
        for n, (start, _) in enumerate(spans[1:], 3):
            may_hold_space = self._tables.has_spaced_words and text[start - 1] == " "
            if gaps[n] and not (may_hold_space and spans[n - 3][1] == start - 1):
                continue
            a, b, c, d = keys[n - 2 : n + 2]
            x, y = shapes[n - 1], shapes[n]
            left, right, gap = f"{a}{gaps[n - 1]}{b}", f"{c}{gaps[n + 1]}{d}", gaps[n]
            wide = f"{shapes[n - 2]}{gaps[n - 1]}{x}|{gap}{y}{gaps[n + 1]}{shapes[n + 1]}"
            features = [f"0{x}|{gap}{y}", f"1{wide}", f"2{b}|{gap}{y}", f"3{x}|{gap}{c}"]
            features += [f"4{b}|{gap}{c}", f"5{left}|{gap}{y}", f"6{x}|{gap}{right}"]
            if start in hints:
                features += hints[start]
            else:
                features += [f"7{min(len(forms[n - 1]), 5)}{wide}", f"8{b[-2:]}|{c[:2]}"]
            is_open = gap or {x, y} <= set("HhKT")
            odds = 0 if is_open else _RULE_ODDS if start in by_rule else -_RULE_ODDS
            yield Question(start, odds, features)

    def sentence_questions(self, tokens: Sequence[Token]) -> Iterator[Question]:
        """Ask whether a sentence begins, at the number of each token where it could."""
        by_rule = {sentence[0].start for sentence in rules.sentences(tokens)}
        for n, (before, token) in enumerate(pairwise(tokens), 1):
            is_spaced = self._tables.has_unmarked_sentences and before.end < token.start
            if token.start in by_rule or is_spaced:
                a, b, c = (tokens[n - 2].form if n > 1 else ""), before.form, token.form
                features = [f"0{_key(a)} {_key(b)}", f"1{_key(b)}", f"2{_key(c)}"]
                features += [f"3{_shape(a)}{min(len(a), 4)} {_shape(b)} {_shape(c)}"]
                features += [f"4{_shape(a)} {_shape(b)} {_key(c)}"]
                yield Question(n, _RULE_ODDS if token.start in by_rule else -_RULE_ODDS, features)

    def clitic_questions(self, form: str) -> Iterator[tuple[Question, tuple[str, ...]]]:
        """Ask of each way to cut a token whether it is right, and give the words that it makes."""
        for number, clitics in enumerate(self._tables.clitics):
            if stem := clitics.stem_of(form):
                vocabulary = self._vocabulary()
                rarities = [vocabulary.rarity(each) for each in (form, stem)]
                saved = rarities[0] - rarities[1]
                traits = [f"k{stem in self._words}", f"r{rarities[1]:.0f}", f"s{saved / 2:.0f}"]
                traits += [f"l{min(len(stem), 6)}", f"c{_shape(form)}"]
                edge = stem[-2:] if clitics.suffix else stem[:2]
                edges = [f"e{edge}", f"f{edge[-1] if clitics.suffix else edge[0]}"]
                features = [*traits, *(f"{number}{each}" for each in ("", *traits, *edges))]
                yield Question(number, -_RULE_ODDS, features), clitics.words_of(form, stem)

    def _split(self, form: str) -> tuple[str, ...]:
        if known := self._tables.splits.get(form.lower()):
            return cased_like(form, known)
        if self._language == ARABIC and form.isalpha():
            return arabic_words(form, self._vocabulary().rarity)
        if form in self._words:
            return ()
        weights = self._tables.clitic_weights
        scored = (
            (question.score(weights), words) for question, words in self.clitic_questions(form)
        )
        score, words = max(scored, default=(0, ()))
        return words if score > 0 else ()

    def _hints(self, text: str, spans: Sequence[Span]) -> dict[int, list[str]]:
        """For each atom, how known words, word pieces and ICU's words lie around its start."""
        ending, starting, crossing = ([0] * (len(spans) + 1) for _ in range(3))
        for first, (start, _) in enumerate(spans):
            for size, (_, end) in enumerate(spans[first + 1 : first + _LONGEST_WORD], 2):
                if text[start:end] in self._words:
                    starting[first], ending[first + size] = size, max(ending[first + size], size)
                    for inner in range(first + 1, first + size):
                        crossing[inner] = max(crossing[inner], size)
        by_pieces = _places_among(self._vocabulary().offsets(text))
        by_dictionary = _places_among(_dictionary_words(text)) if _IS_UNSPACED.search(text) else {}
        hints = {}
        for n, (start, _) in enumerate(spans[1:], 1):
            words = f"{min(ending[n], 4)}{min(starting[n], 4)}{min(crossing[n], 6)}"
            shapes = _shape(text[start - 1]) + _shape(text[start])
            hints[start] = [f"w{words}"]
            for source, places in (("", by_pieces), ("d", by_dictionary)):
                place = places.get(start, "")
                is_edge = "|" in place
                own = [
                    f"x{min(crossing[n], 6)}{is_edge}",
                    f"p{place}{shapes}",
                    f"q{words}{is_edge}",
                ]
                own += [f"r{is_edge}{text[start]}", f"s{is_edge}{text[start - 1]}"]
                hints[start] += [source + feature for feature in own if places]
        return hints


def _dictionary_words(text: str) -> list[Span]:
    """Cut a text by ICU's dictionaries of the scripts without spaces.

    >>> _dictionary_words("我们明天出发")
    [(0, 2), (2, 4), (4, 6)]
    """
    from icu4py.breakers import WordBreaker  # Few languages need it, and it is large.

    words = WordBreaker(text.encode(errors="replace").decode(), "und")
    return list(pairwise(accumulate(map(len, words), initial=0)))


def _places_among(parts: Sequence[Span]) -> dict[int, str]:
    """Describe each offset by the lengths on its two sides: between two parts, or inside one.

    >>> _places_among([(0, 1), (1, 3)])
    {2: '1+1', 1: '1|2'}
    """
    inside = {n: f"{min(n - a, 3)}+{min(b - n, 3)}" for a, b in parts for n in range(a + 1, b)}
    between = {b[0]: f"{min(a[1] - a[0], 4)}|{min(b[1] - b[0], 4)}" for a, b in pairwise(parts)}
    return inside | between


def is_unspaced(text: str) -> bool:
    """Whether much of a text is in a script that sets no spaces between words."""
    return 4 * len(_IS_UNSPACED.findall(text)) > len(text)


def _atoms(text: str) -> list[Span]:
    """Cut a text wherever a token could begin."""
    return cut_chunks(text, lambda chunk: (match.span() for match in _ATOM.finditer(chunk)))


def _key(form: str) -> str:
    return "9" * min(len(form), 4) if form.isdigit() else form[-8:].lower().replace("’", "'")


@lru_cache(maxsize=20_000)
def _shape(form: str) -> str:
    match = _SHAPES.match(form)
    return str(match.lastgroup) if match else form[:1].replace("’", "'")
