"""Fitting a language's tokeniser to its treebanks: three logistic regressions and a table."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, chain

import numpy as np
from msgspec.structs import replace
from scipy.optimize import minimize
from scipy.sparse import csr_array
from scipy.special import expit

from parser_backend.decoding.arrays import Floats
from parser_backend.model.pieces import PieceVocabulary
from parser_backend.sentence import Sentence, Token
from parser_backend.tokenising.boundaries import ends_sentence
from parser_backend.tokenising.learned import (
    STEPS_PER_UNIT,
    Clitics,
    Question,
    Tokeniser,
    TokenTables,
)
from parser_backend.tokenising.rules import moved

Answered = tuple[Question, bool]

_FOLDS = 5
_L2 = 0.3
_LEAST_STEPS = 3
"""Smaller weights are dropped, which halves the tables."""
_LEAST_TYPES = 2
_SENTENCES_PER_PARAGRAPH = 20


def fit_tokeniser(sentences: Sequence[Sentence], vocabulary: PieceVocabulary) -> TokenTables:
    """Learn from sentences that are in the order of their texts."""
    tokens = [token for sentence in sentences for token in sentence.tokens]
    analyses = _usual_analyses(tokens)
    tables = TokenTables(
        has_spaced_words=sum(" " in token.form for token in tokens) > len(tokens) / 100,
        has_unmarked_sentences=sum(ends_sentence(x.text) for x in sentences) < len(sentences) / 5,
        clitics=_productive_clitics(analyses),
    )
    starts: list[Answered] = []
    clitics: list[Answered] = []
    for number in range(_FOLDS):
        # New text has words that the treebank lacks, and so must the text that is learned from.
        first, stop = (len(sentences) * n // _FOLDS for n in (number, number + 1))
        others = _Forms(chain(sentences[:first], sentences[stop:]))
        tokeniser = Tokeniser(tables, others, lambda: vocabulary)
        fold = sentences[first:stop]
        starts += _token_starts(tokeniser, fold)
        own = {token for sentence in fold for token in _bare(sentence)}
        clitics += _clitic_answers(tokeniser, sorted(t for t in own if t.form not in others))
    tokeniser = Tokeniser(tables, (), lambda: vocabulary)
    return replace(
        tables,
        splits={form: words for form, words in sorted(analyses.items()) if words},
        token_weights=_fit(starts),
        sentence_weights=_fit(list(_sentence_starts(tokeniser, sentences))),
        clitic_weights=_fit(clitics),
    )


class _Forms:
    """The words of some sentences, in any case, as a word list has them."""

    def __init__(self, sentences: Iterable[Sentence]) -> None:
        self._forms = {word.lower() for sentence in sentences for word in sentence.words}

    def __contains__(self, form: object) -> bool:
        return str(form).lower() in self._forms


def _bare(sentence: Sentence) -> Iterator[Token]:
    return (Token(token.form, 0, 0, token.parts) for token in sentence.tokens)


def _usual_analyses(tokens: Iterable[Token]) -> dict[str, tuple[str, ...]]:
    votes: defaultdict[str, Counter[tuple[str, ...]]] = defaultdict(Counter)
    for token in tokens:
        votes[token.form.lower()][tuple(map(str.lower, token.parts))] += 1
    return {form: counts.most_common(1)[0][0] for form, counts in votes.items()}


def _productive_clitics(analyses: dict[str, tuple[str, ...]]) -> list[Clitics]:
    """Find the ways to cut a token that serve several, taking its longest word for the stem."""
    counts: Counter[Clitics] = Counter()
    for form, words in analyses.items():
        if words:
            place = max(range(len(words)), key=lambda n: len(words[n]))
            stem, start = words[place], form.find(words[place][:2]) if place else 0
            shared = next(n for n in range(len(stem), -1, -1) if form.startswith(stem[:n], start))
            prefix, suffix = form[:start], form[start + shared :]
            found = Clitics(prefix, words[:place], suffix, stem[shared:], words[place + 1 :])
            counts[found] += bool(start >= 0 and shared and (prefix or suffix))
    return [each for each, count in counts.most_common() if count >= _LEAST_TYPES]


def _token_starts(tokeniser: Tokeniser, sentences: Iterable[Sentence]) -> Iterator[Answered]:
    for sentence in sentences:
        starts = {token.start for token in sentence.tokens}
        # A text that has been tokenised shows which words hold spaces, and nothing else.
        is_tokenised = sentence.text.endswith((" .", " 。"))
        for question in tokeniser.token_questions(sentence.text):
            if not is_tokenised or sentence.text[question.place - 1] == " ":
                yield question, question.place in starts


def _clitic_answers(tokeniser: Tokeniser, tokens: Iterable[Token]) -> Iterator[Answered]:
    for token in tokens:
        yield from (
            (q, words == token.parts) for q, words in tokeniser.clitic_questions(token.form)
        )


def _sentence_starts(tokeniser: Tokeniser, sentences: Sequence[Sentence]) -> Iterator[Answered]:
    for first in range(0, len(sentences), _SENTENCES_PER_PARAGRAPH):
        paragraph = sentences[first : first + _SENTENCES_PER_PARAGRAPH]
        offsets = accumulate((len(each.text) + 1 for each in paragraph), initial=0)
        tokens = [t for x, at in zip(paragraph, offsets, strict=False) for t in moved(x.tokens, at)]
        starts = set(accumulate(len(each.tokens) for each in paragraph))
        yield from ((q, q.place in starts) for q in tokeniser.sentence_questions(tokens))


def _fit(answered: Sequence[Answered]) -> dict[str, int]:
    """Fit a logistic regression on top of the rules' odds.

    >>> weights = _fit([(Question(0, 2.0, ["dr ."]), False)] * 9 + [(Question(0, 2.0, []), True)])
    >>> Question(0, 2.0, ["dr ."]).score(weights) < 0
    True
    """
    columns: dict[str, int] = {}
    places = [columns.setdefault(name, len(columns)) for q, _ in answered for name in q.features]
    if not places:
        return {}
    rows = list(accumulate((len(q.features) for q, _ in answered), initial=0))
    features = csr_array((np.ones(len(places)), np.array(places), np.array(rows)))
    odds = np.array([question.odds for question, _ in answered])
    answers = np.array([answer for _, answer in answered], np.float64)

    def loss(weights: Floats) -> tuple[float, Floats]:
        scores = odds + features @ weights
        value = (np.logaddexp(0, scores) - answers * scores).sum() + _L2 / 2 * weights @ weights
        return float(value), features.T @ (expit(scores) - answers) + _L2 * weights

    best = minimize(
        loss, np.zeros(len(columns)), jac=True, method="L-BFGS-B", options={"maxiter": 80}
    )
    steps = zip(columns, np.round(best.x * STEPS_PER_UNIT).astype(int).tolist(), strict=True)
    return {name: weight for name, weight in sorted(steps) if abs(weight) >= _LEAST_STEPS}
