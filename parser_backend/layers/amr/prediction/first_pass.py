"""What the encoder's own heads predict of an AMR, word by word.

They score a whole batch at once, but know only common concepts and make no graph. The AMR network
takes their probabilities as evidence. An encoder without these heads predicts nothing here.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Self

import numpy as np
from numpy.typing import NDArray

from parser_backend.decoding.arrays import sigmoid
from parser_backend.layers.amr.prediction.lexicon import Core, Shell, general_role
from parser_backend.model.guesses import Odds, plausible_of_logs
from parser_backend.model.network import Scores
from parser_backend.model.semantic.syntax import Syntax

CORES, SHELLS, TREE, ARCS, ROLES = "amr.cores", "amr.shells", "amr.tree", "amr.arcs", "amr.labels"
_ROLESETS, _ENTITIES = "pb.frames", "entities"

NO_CORE, SPELLED, CONTINUED = "O", "=", "+"
"""Labels of `CORES`: for no concept, before the lemma's sense, and before a longer core's kind."""

_LEAST_ARC, _LEAST_PARENT = 0.02, 0.1
"""Roles are scored only for the pairs of words that are this likely to be related."""


def core_label(core: Core, lemma: str) -> str:
    """Give the label of `CORES` for a core, on the word that heads its span.

    >>> [core_label(Core("concept", text), "go") for text in ("go-02", "go", "leave-11")]
    ['=-02', '=', 'leave-11']
    """
    if core.kind != "concept":
        return NO_CORE if core.kind == "nothing" else core.kind
    stem = core.text.rstrip("0123456789").rstrip("-")
    return SPELLED + core.text[len(stem) :] if stem == lemma else core.text


def rare_label(label: str) -> str:
    """Give the label that stands for all rare ones with the same sense number.

    >>> rare_label("quaff-01"), rare_label("quark")
    ('rare01', 'rare')
    """
    return "rare" + label[-2:] * label[-1].isdigit()


def shell_label(shell: Shell) -> str:
    """Give the label of `SHELLS` for a shell. Trained encoders fix its spelling."""
    nodes = (f"Node(label={label!r}, constant={constant})" for label, constant in shell.nodes)
    relations = [
        f"Relation(source={a}, role={role!r}, target={b})" for a, role, b in shell.relations
    ]
    return f"Shell(kind={shell.kind!r}, nodes={_tuple(list(nodes))}, relations={_tuple(relations)})"


def _tuple(parts: Sequence[str]) -> str:
    return f"({', '.join(parts)}{',' * (len(parts) == 1)})"


@dataclass(frozen=True)
class FirstPass:
    """Probabilities for the visible words. Labels that are not plausible are left out."""

    cores: Sequence[Odds]
    shells: Sequence[Odds]
    rolesets: Sequence[Odds]
    """By PropBank's rolesets, spelled as concepts."""
    entities: Sequence[Odds]
    parents: NDArray[np.float32]
    """By child and parent. The top is its own parent."""
    arcs: NDArray[np.float32]
    """By source and target."""
    roles: Mapping[tuple[int, int], Odds]
    """By source and target, given that there is such an arc."""

    @classmethod
    def of(cls, scores: Scores, syntax: Syntax) -> Self:
        """Run the heads. `scores` are those that `syntax` was decoded from."""
        rows = np.array([word.number for word in syntax.words], dtype=np.int64)
        if not scores.has(CORES):
            blank: list[Odds] = [{}] * len(rows)
            unrelated = np.zeros((len(rows), len(rows)), dtype=np.float32)
            return cls(blank, blank, blank, blank, unrelated, unrelated, {})

        def odds(head: str) -> list[Odds]:
            if not scores.has(head):
                return [{}] * len(rows)
            labels = _concepts(scores.labels(head)) if head == _ROLESETS else scores.labels(head)
            by_word = plausible_of_logs(scores.word_scores(head), labels)
            return [by_word[word.number] for word in syntax.words]

        tree = np.exp(scores.arcs(TREE)[rows].astype(np.float32))
        parents = tree[:, rows + 1]
        np.fill_diagonal(parents, tree[:, 0])
        log_odds = scores.graph_arcs(ARCS)[rows][:, rows + 1].T
        arcs = sigmoid(log_odds).astype(np.float32)
        likely = (arcs > _LEAST_ARC) | (np.maximum(parents, parents.T) > _LEAST_PARENT)
        np.fill_diagonal(likely, val=False)
        sources, targets = likely.nonzero()
        roles = {}
        if len(sources):
            found = scores.pair_scores(ROLES, rows[sources] + 1, rows[targets] + 1)
            pairs = zip(sources.tolist(), targets.tolist(), strict=True)
            by_pair = plausible_of_logs(found, _roles(scores.labels(ROLES)))
            roles = dict(zip(pairs, by_pair, strict=True))
        return cls(
            odds(CORES), odds(SHELLS), odds(_ROLESETS), odds(_ENTITIES), parents, arcs, roles
        )


@cache
def _roles(labels: tuple[str, ...]) -> list[str]:
    return list(map(general_role, labels))


@cache
def _concepts(rolesets: tuple[str, ...]) -> list[str]:
    return [roleset.replace(".", "-").replace("_", "-") for roleset in rolesets]
