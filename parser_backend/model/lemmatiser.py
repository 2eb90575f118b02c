"""Lemmatisation, combining a head that sees the context with rules that see the spelling."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import lru_cache
from pathlib import Path
from typing import Self

import msgspec

from parser_backend.model.guesses import Odds
from parser_backend.problem import InputError

# Lemmas as edit scripts, so that a classifier can lemmatise words it has never seen.
#
# A script is a casing, an ending to take off and an ending to put on, with tabs between them.


_CASINGS: dict[str, Callable[[str], str]] = {
    "lower": str.lower,
    "keep": str,
    "capitalise": str.capitalize,
    "upper": str.upper,
}


def edit_script(form: str, lemma: str) -> str:
    r"""The shortest script that turns `form` into `lemma`.

    >>> edit_script("Flies", "fly")
    'lower\ties\ty'
    >>> edit_script("Romans", "Roman")
    'keep\ts\t'
    """
    scripts = []
    for casing, recase in _CASINGS.items():
        recased = recase(form)
        stem = next(n for n in range(len(lemma), -1, -1) if recased.startswith(lemma[:n]))
        scripts.append((casing, recased[stem:], lemma[stem:]))
    return "\t".join(min(scripts, key=lambda script: len(script[1]) + len(script[2])))


def apply_script(script: str, form: str) -> str | None:
    """The lemma that a script makes of `form`, or None if the script does not fit it.

    >>> apply_script(edit_script("Flies", "fly"), "ponies")
    'pony'
    >>> apply_script(edit_script("Flies", "fly"), "cats") is None
    True
    """
    casing, removed, added = script.split("\t")
    recased = _CASINGS[casing](form)
    if not recased.endswith(removed):
        return None
    return recased.removesuffix(removed) + added or None


RULES_FILE = "lemmas.json"

_LONGEST_ENDING = 4
_RULE_WEIGHT = 1.0
"""Beside the head's probabilities, which add up to 1."""
_KNOWN_WORD_FACTOR = 4.0


class LemmaRules:
    """The usual edit script for a tag and an ending, or a whole word. The longest match decides.

    >>> seen = [("cats", "NNS", "cat"), ("dogs", "NNS", "dog"), ("hens", "NNS", "hen")]
    >>> rules = LemmaRules.learn([*seen, ("flies", "NNS", "fly"), ("spies", "NNS", "spy")])
    >>> rules.lemma("ferries", "NNS"), rules.lemma("goats", "NNS"), rules.lemma("is", "VBZ")
    ('ferry', 'goat', None)
    """

    def __init__(self, scripts: Mapping[str, str]) -> None:
        self._scripts = dict(scripts)
        self.lemma = lru_cache(maxsize=50_000)(self._lemma)

    @classmethod
    def learn(cls, words: Iterable[tuple[str, str, str]]) -> Self:
        """Learn rules from forms, tags and lemmas. One is kept only if it corrects shorter ones."""
        uses = Counter(words)
        votes: defaultdict[tuple[int, str], Counter[str]] = defaultdict(Counter)
        shorter: dict[str, list[str]] = {}
        for (form, tag, lemma), count in uses.items():
            keys = list(_keys(form, tag))
            for length, key in enumerate(keys):
                # An ending is for unseen words, which are like rare ones: each word has one vote.
                votes[length, key][edit_script(form, lemma)] += count if key == keys[-1] else 1
                shorter[key] = keys[:length]
        scripts: dict[str, str] = {}
        for (_, key), counts in sorted(votes.items(), key=lambda entry: entry[0]):
            usual = next((scripts[k] for k in reversed(shorter[key]) if k in scripts), "")
            best, most = counts.most_common(1)[0]
            if most > counts[usual] + ("^" not in key):
                scripts[key] = best
        return cls(scripts)

    @classmethod
    def read(cls, folder: Path) -> Self:
        path = folder / RULES_FILE
        try:
            return cls(msgspec.json.decode(path.read_bytes(), type=dict[str, str]))
        except (OSError, msgspec.DecodeError) as error:
            raise InputError(f"{path} cannot be loaded: {error}") from error

    def corrected(self, words: Iterable[tuple[str, str, str]]) -> Self:
        """Copy the rules, adding one for each word whose usual lemma in `words` they get wrong.

        >>> rules = LemmaRules({}).corrected([("data", "NNS", "datum")])
        >>> rules.lemma("data", "NNS"), rules.lemma("strata", "NNS")
        ('datum', None)
        """
        scripts = dict(self._scripts)
        for form, tag, lemma in reversed([word for word, _ in Counter(words).most_common()]):
            *_, whole = _keys(form, tag)
            if whole in scripts or self.lemma(form, tag) != lemma:
                scripts[whole] = edit_script(form, lemma)
        return type(self)(scripts)

    def write(self, folder: Path) -> None:
        (folder / RULES_FILE).write_bytes(msgspec.json.encode(self._scripts))

    def _lemma(self, form: str, tag: str) -> str | None:
        for key in reversed(list(_keys(form, tag))):
            if key in self._scripts and (lemma := apply_script(self._scripts[key], form)):
                return lemma
        return None


def tag_of(reading: str) -> str:
    """Extract UPOS and XPOS, on which the rules depend, from a label of the morphology head."""
    return reading.rpartition(" ")[0]


def _keys(form: str, tag: str) -> Iterator[str]:
    """Yield a word's rule keys, from the shortest ending to the whole word."""
    kind, lower = f"{tag} {'A' if form[:1].isupper() else 'a'}", form.lower()
    for length in range(min(_LONGEST_ENDING, len(lower)) + 1):
        yield f"{kind} {lower[len(lower) - length :]}"
    yield f"{kind} ^{lower}"


def lemma_odds(
    form: str, scripts: Odds, by_rule: str | None, is_word: Callable[[str], bool]
) -> Odds:
    r"""Combine the head's scripts and the rules into lemma probabilities, never empty.

    >>> lemma_odds("axes", {"lower\ts\t": 0.5, "lower\tes\t": 0.5}, None, {"axe"}.__contains__)
    {'axe': 0.8, 'ax': 0.2}
    """
    votes = [(apply_script(script, form), weight) for script, weight in scripts.items()]
    if len(votes) == 1 and by_rule and votes[0][0] == by_rule == by_rule.strip():
        return {by_rule: 1.0}
    votes.append((by_rule, _RULE_WEIGHT))
    weights: Odds = defaultdict(float)
    for made, weight in votes:
        # A rule that knows nothing of spaces could leave one at the lemma's edge.
        if lemma := (made or "").strip():
            weights[lemma] += weight * (_KNOWN_WORD_FACTOR if is_word(lemma.lower()) else 1)
    total = sum(weights.values())
    return {lemma: weight / total for lemma, weight in weights.items()} or {form: 0.0}
