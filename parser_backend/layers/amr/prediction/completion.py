"""Predicting relations again around the concepts that a person has added, changed or detached.

Concepts stay as they are. A node that the person has *touched* may take any head, and any other
node may move under it. The best such tree is found exactly, and then each new edge gets its role.
"""

from collections.abc import Collection, Iterator
from dataclasses import dataclass

import numpy as np

from parser_backend.decoding.arrays import Floats, log_softmax
from parser_backend.decoding.trees import best_tree
from parser_backend.graph import ROOT, slot
from parser_backend.item import Guess
from parser_backend.layers.amr import roles
from parser_backend.layers.amr.alignments import aligned
from parser_backend.layers.amr.draft import AmrDraft, DraftArc
from parser_backend.layers.amr.prediction.lexicon import COREFERENCE, is_single
from parser_backend.layers.amr.prediction.network import AmrNetwork
from parser_backend.layers.amr.prediction.parser import (
    MOST_VERTICES,
    allowed_roles,
    written_vertices,
)
from parser_backend.layers.amr.value import CONCEPT, Amr, variable_id
from parser_backend.layers.base import Prediction
from parser_backend.model.guesses import guess, plausible
from parser_backend.model.network import Scores
from parser_backend.sentence import Sentence

_FAINTEST = 1e-9
_REJECTED = -1e4
_STAYING = 4.0
"""Added to the log probability of the head that a node has. Tuned on the edits saved on dev."""


def mend(
    scores: Scores, sentence: Sentence, value: Amr, open_slots: Collection[str]
) -> Prediction[Amr]:
    """Predict the heads and roles in `open_slots` again, keeping the concepts."""
    syntax = scores.syntax(sentence)
    if not syntax.words or not 1 < len(value.instances) <= MOST_VERTICES:
        return Prediction(value, {})
    network = AmrNetwork.of(scores, sentence)
    mending = _Mending(network, value, aligned(value, sentence), open_slots)
    found = dict(mending.attach(scores.guidance.rejected))
    return Prediction(mending.draft.settle(), found)


@dataclass(frozen=True)
class _Place:
    """A node's current head (as a row) and arc, and whether they may change."""

    head: int | None
    arc: DraftArc | None
    may_move: bool
    may_be_relabelled: bool


class _Mending:
    """Reattaches and relabels the open nodes of an AMR.

    Nodes are known by their rows in the network's scores. The top is its own head.
    """

    def __init__(
        self, network: AmrNetwork, value: Amr, anchored: Amr, open_slots: Collection[str]
    ) -> None:
        self.draft, self._open = AmrDraft(value), open_slots
        written = written_vertices(anchored, network.syntax)
        self._nodes = [self.draft.variables[variable] for variable in written]
        self._ids = [variable_id(variable) for variable in written]
        self._vertices, concepts = zip(*written.values(), strict=True)
        odds, self._parents = network.relations(self._vertices)
        self._odds = np.where(
            allowed_roles(self._vertices, concepts, network.lexicon), odds, -np.inf
        )
        self._roles = network.lexicon.labels.roles
        self._places = [self._place(row) for row in range(len(self._nodes))]
        self._touched = [
            slot(node, CONCEPT) not in open_slots or place.head is None
            for node, place in zip(self._ids, self._places, strict=True)
        ]

    def attach(self, rejected: Collection[tuple[str, str]]) -> Iterator[tuple[str, Guess]]:
        """Decode the best tree, apply it to the draft, and yield a guess for each new decision."""
        tree = best_tree(self._arcs(rejected), single_root=True, crossing_cost=0)
        heads = [parent - 1 if parent else row for row, parent in enumerate(tree)]
        changed = [row for row, head in enumerate(heads) if self._is_decided_anew(row, head)]
        for row in changed:
            head, arc = self._places[row].head, self._places[row].arc
            if arc and head is not None:
                self._nodes[head].arcs.remove(arc)
        self.draft.roots = [self._nodes[tree.index(0)]]
        for row in sorted(changed, key=lambda row: -self._parents[row, heads[row]]):
            if heads[row] != row:
                yield slot(self._ids[row], "role"), self._label(row, heads[row])
            if self._places[row].may_move:
                names = [ROOT if other == row else node for other, node in enumerate(self._ids)]
                [odds] = plausible(self._parents[None, row], names)
                yield slot(self._ids[row], "head"), guess(odds, names[heads[row]])

    def _place(self, row: int) -> _Place:
        node, is_open = self._nodes[row], self._is_open
        declaration = self.draft.declaration(node)
        if declaration is None:
            is_top = node is self.draft.roots[0]
            return _Place(row if is_top else None, None, not is_top or is_open(row, "head"), True)
        head, arc = self._nodes.index(declaration[0]), declaration[1]
        # The nodes of one word's fragment belong together.
        is_apart = self._vertices[row].fragment is not self._vertices[head].fragment
        may_be_relabelled = is_apart and is_open(row, "role")
        return _Place(head, arc, may_be_relabelled and is_open(row, "head"), may_be_relabelled)

    def _is_open(self, row: int, attribute: str) -> bool:
        return slot(self._ids[row], attribute) in self._open

    def _arcs(self, rejected: Collection[tuple[str, str]]) -> Floats:
        """The score of each head for each node, with the root's column first."""
        likelihoods = np.log(self._parents + _FAINTEST)
        is_name = np.array([node.label == "name" for node in self._nodes])
        arcs = np.full_like(likelihoods, -np.inf)
        for row, place in enumerate(self._places):
            if place.may_move:
                heads = (np.array(self._touched) | self._touched[row]) & ~is_name
                arcs[row, heads] = likelihoods[row, heads]
                for head, node in enumerate(self._ids):
                    if (slot(self._ids[row], "head"), ROOT if head == row else node) in rejected:
                        arcs[row, head] = _REJECTED
            if place.head is not None:
                arcs[row, place.head] = likelihoods[row, place.head] + _STAYING
        return np.column_stack([arcs.diagonal(), arcs])

    def _is_decided_anew(self, row: int, head: int) -> bool:
        place = self._places[row]
        if head != place.head:
            return True
        is_corrected = slot(self._ids[row], "head") not in self._open
        is_near = is_corrected or self._touched[row] or self._touched[head]
        return head != row and place.may_be_relabelled and is_near

    def _label(self, row: int, head: int) -> Guess:
        """Put a node under its head, by the best role in either direction that is still free."""
        node, above, place = self._nodes[row], self._nodes[head], self._places[row]
        names = [*self._roles, *map(roles.invert, self._roles)]
        odds = np.concatenate([self._odds[head, row], self._odds[row, head]])
        taken = self._filled(head) | set(map(roles.invert, self._filled(row)))
        # Operands are numbered under their head, and a pronoun is merged rather than linked.
        taken |= {COREFERENCE, *map(roles.invert, (COREFERENCE, ":op", ":snt"))}
        odds[[name in taken for name in names]] = -np.inf
        role = names[int(odds.argmax())]
        [chances] = plausible(np.exp(log_softmax(odds))[None], names)
        if role in (":op", ":snt"):
            chance, role = chances.pop(role, 0.0), self._numbered(role, head, place)
            chances[role] = chance
        arc = DraftArc(role, node, role_words=place.arc.role_words if place.arc else ())
        above.arcs = [a for a in above.arcs if (a.role, a.target) != (role, node)]
        above.arcs.insert(self._position(head, row), arc)
        return guess(chances, role)

    def _filled(self, row: int) -> set[str]:
        """The roles that a node has, and can have only once."""
        node = self._nodes[row]
        inverted = (a.role for other in self._nodes for a in other.arcs if a.target is node)
        own = [*(arc.role for arc in node.arcs), *map(roles.invert, inverted)]
        return set(filter(is_single, own))

    def _numbered(self, series: str, head: int, place: _Place) -> str:
        taken = [arc.role for arc in self._nodes[head].arcs]
        had = place.arc.role if place.arc and place.head == head else ""
        keeps_number = had.startswith(series) and had not in taken
        return had if keeps_number else roles.next_in_series(series, taken)

    def _position(self, head: int, row: int) -> int:
        """Find where to insert a node among its head's branches, keeping their old order."""
        arcs = self._nodes[head].arcs
        if self._places[row].head != head:
            return len(arcs)
        later = (n for n, a in enumerate(arcs) if a.declares and a.target in self._nodes[row + 1 :])
        return next(later, len(arcs))
