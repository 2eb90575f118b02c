"""Using an AMR's alignments: which subgraph each word evokes, and which words evoke nothing."""

from collections import Counter
from dataclasses import replace
from functools import lru_cache

from parser_backend.guidance import LabelledPhrase
from parser_backend.layers.amr import notation
from parser_backend.layers.amr.aligner import align
from parser_backend.layers.amr.lexical_cues import FUNCTION_WORDS
from parser_backend.layers.amr.value import (
    Amr,
    Branch,
    Constant,
    Instance,
    Reference,
    fresh_variable,
)
from parser_backend.model.semantic.words import visible_words
from parser_backend.sentence import Sentence, Token


def aligned(value: Amr, sentence: Sentence) -> Amr:
    """Run the aligner on an AMR, unless it already has an alignment."""
    if value.is_aligned or not value.trees or not sentence.words:
        return value
    return _completed(value, sentence.text, sentence.tokens)


@lru_cache(maxsize=64)
def _completed(value: Amr, text: str, tokens: tuple[Token, ...]) -> Amr:
    """Align an AMR. Cached: the picture, measures and suggestions all ask at each keystroke."""
    return align(value, Sentence(text, tokens))


def uncovered(value: Amr, sentence: Sentence) -> list[int]:
    """List the content words that evoke nothing, even after the aligner has run."""
    sites = _completed(value, sentence.text, sentence.tokens).sites if value.trees else ()
    covered = {word for site in sites for word in (*site.target.words, *site.role_words)}
    return [
        word.number
        for word in visible_words(sentence)
        if word.number not in covered
        and word.key not in FUNCTION_WORDS
        and any(map(str.isalnum, word.form))
    ]


def labelled_phrases(value: Amr, sentence: Sentence) -> list[LabelledPhrase]:
    """List the concepts whose words are aligned to no other node, with those words."""
    sites = aligned(value, sentence).sites
    words = Counter(w for s in sites if not isinstance(s.target, Reference) for w in s.target.words)
    return [
        LabelledPhrase(node.words, node.concept)
        for node in (site.target for site in sites if isinstance(site.target, Instance))
        if node.words
        and all(words[word] == 1 and word < len(sentence.words) for word in node.words)
    ]


def fragment(value: Amr, sentence: Sentence, word: int) -> str | None:
    """Return the subgraph that `word` evokes, as PENMAN. Part of a name evokes the whole entity.

    >>> value = notation.read("(p2 / person~e.0 :ARG0-of (t / teach-01~e.0 :time (n / now~e.1)))")
    >>> fragment(value.require(), Sentence.from_forms(["Teachers", "now"]), 0)
    '(p / person :ARG0-of (t / teach-01))'
    """
    value = aligned(value, sentence)
    pieces = (s.target for s in value.sites if not isinstance(s.target, Reference))
    first = next((piece for piece in pieces if _is_evoked(piece, word)), None)
    if first is None or isinstance(first, Constant):
        return first.text if first else None
    return notation.write(Amr((_piece(first, word, set()),)).unaligned(), one_line=True)


def _is_evoked(target: Instance | Constant, word: int) -> bool:
    return word in target.words or (isinstance(target, Instance) and _is_named_by(target, word))


def _is_named_by(entity: Instance, word: int) -> bool:
    names = (branch.target for branch in entity.branches if branch.role == ":name")
    parts = (b.target for name in names if isinstance(name, Instance) for b in name.branches)
    return any(word in part.words for part in parts)


def _piece(node: Instance, word: int, taken: set[str], whole: bool = False) -> Instance:
    """Copy the subgraph that `word` evokes, with fresh variables so that equal ones read alike."""
    variable = fresh_variable(node.concept, taken)
    taken.add(variable)
    named = _is_named_by(node, word)
    branches: list[Branch] = []
    for branch in node.branches:
        target, is_name = branch.target, named and branch.role in (":name", ":wiki")
        if isinstance(target, Instance) and (is_name or word in target.words):
            branches.append(replace(branch, target=_piece(target, word, taken, whole=is_name)))
        elif isinstance(target, Constant) and (whole or is_name or word in target.words):
            branches.append(branch)
    return Instance(variable, node.concept, tuple(branches))
