"""The heads that a finished GFL annotation speaks for, as far as the two conventions agree.

GFL puts a function word above its content word, and a coordinator above its conjuncts. So each
word has a *core*, the content word that stands for it in UD, and arcs are read between cores.
"""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from parser_backend.decoding.arrays import Floats, Mask
from parser_backend.layers.gfl.conversion import settled_attachments
from parser_backend.layers.gfl.value import Analysis
from parser_backend.sentence import Sentence

_FUNCTION_WORDS = {"ADP", "AUX", "SCONJ", "PART", "CCONJ"}


def expected_arcs(gfl: Analysis, sentence: Sentence, upos: Sequence[str], arcs: Floats) -> Mask:
    """Laid out as `arcs`, the model's own scores, which settle what GFL leaves open."""
    return _Reading(gfl, sentence, upos, arcs).expected()


class _Reading:
    """Words count from 1 here, and 0 is the root."""

    def __init__(self, gfl: Analysis, sentence: Sentence, upos: Sequence[str], arcs: Floats):
        self._upos, self._arcs = upos, arcs
        self._multiwords = {n.words[0] + 1: [word + 1 for word in n.words] for n in gfl.lexicals}
        self._parents: dict[int, int] = {}
        self._dependents: dict[int, list[int]] = defaultdict(list)
        self._conjuncts: dict[int, list[int]] = defaultdict(list)
        for number, (head, label) in sorted(settled_attachments(gfl, sentence).items()):
            if head is not None and label in ("_", "CONJ"):
                self._parents[number + 1] = head
                (self._conjuncts if label == "CONJ" else self._dependents)[head].append(number + 1)
        self._cores = {0: 0}

    def expected(self) -> Mask:
        expected = np.zeros(self._arcs.shape, dtype=np.bool_)
        for word, parent in self._parents.items():
            if self._core(word) != self._core(parent):
                expected[self._core(word) - 1, self._core(parent)] = True
        for first, words in self._multiwords.items():
            top, conjuncts = self._top(first), self._conjuncts[first]
            expected[np.ix_([word - 1 for word in words if word != top], words)] = True
            if top != self._core(first):
                later = [word for word in conjuncts if word > first]
                expected[top - 1, self._core(later[0] if later else first)] = True
        return expected

    def _core(self, word: int) -> int:
        if word not in self._cores:
            top, below = self._top(word), map(self._core, self._dependents[word])
            if self._conjuncts[word]:
                self._cores[word] = self._core(self._conjuncts[word][0])
            elif self._upos[top - 1] in _FUNCTION_WORDS:
                self._cores[word] = max(below, key=self._arcs[top - 1].__getitem__, default=top)
            else:
                self._cores[word] = top
        return self._cores[word]

    def _top(self, first: int) -> int:
        """The word of a multiword that is least likely to depend on another of its words."""
        words = self._multiwords[first]
        return min(words, key=lambda word: np.exp(self._arcs[word - 1, words]).sum())
