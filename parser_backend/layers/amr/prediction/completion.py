"""Predicting relations again around the concepts that a person has added, changed or detached.

Concepts stay as they are. The network is given the edges that the person has decided, and scores
the others in their light. The best tree is found exactly, with a bonus for each node that stays
where it is. Then each new edge gets its role, and re-entrancies are added and dropped.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from parser_backend.decoding.arrays import Floats, log_softmax
from parser_backend.decoding.trees import best_tree
from parser_backend.graph import ROOT, slot
from parser_backend.item import Guess
from parser_backend.layers.amr import roles
from parser_backend.layers.amr.alignments import aligned
from parser_backend.layers.amr.draft import AmrDraft, DraftArc
from parser_backend.layers.amr.prediction.graph import leads_to
from parser_backend.layers.amr.prediction.lexicon import COREFERENCE, general_role, is_single
from parser_backend.layers.amr.prediction.network import AmrNetwork, Given
from parser_backend.layers.amr.prediction.parser import (
    MOST_VERTICES,
    allowed_roles,
    written_vertices,
)
from parser_backend.layers.amr.value import (
    CONCEPT,
    Amr,
    Instance,
    Reference,
    name_sites,
    relation_at,
    relations,
    variable_id,
)
from parser_backend.layers.base import Prediction
from parser_backend.model.guesses import Odds, guess, plausible
from parser_backend.model.network import Scores
from parser_backend.sentence import Sentence

_FAINTEST = 1e-9
_REJECTED = -1e4
# These are log odds, tuned on the edits that they save on dev.
_STAYING, _STAYING_FAR = 1.5, 3.5
"""For a node's present head against a move to or from a touched node, and against another move."""
_RELABELLING, _RELABELLING_FAR = 1.0, 3.0
"""How far another role must lead to replace that of an edge at a touched node, or elsewhere."""
_SHARING, _UNSHARING = 2.0, -1.0
"""A new node gets the re-entrancies above the first. A touched one loses those below the second."""


def mend(
    scores: Scores, sentence: Sentence, value: Amr, open_slots: Collection[str]
) -> Prediction[Amr]:
    """Predict the heads and roles in `open_slots` again, keeping the concepts."""
    syntax = scores.syntax(sentence)
    if not syntax.words or not 1 < len(value.instances) <= MOST_VERTICES:
        return Prediction(value, {})
    network = AmrNetwork.of(scores, sentence)
    mending = _Mending(network, value, aligned(value, sentence), open_slots)
    mending.unshare(value)
    found = dict(mending.attach(scores.guidance.rejected))
    shared = mending.share(scores.guidance.rejected)
    mended = mending.draft.settle()
    for site, names in zip(mended.sites, name_sites(mended), strict=True):
        if not (isinstance(site.target, Reference) and site.head):
            continue
        if chances := shared.get((site.head.variable, site.target.variable)):
            head = variable_id(site.head.variable)
            found[names.head_slot] = guess({head: min(1, sum(chances.values()))}, head)
            found[names.role_slot] = guess(chances, site.role)
    return Prediction(mended, found)


def _given(value: Amr, variables: Sequence[str], open_slots: Collection[str]) -> Given:
    """Collect the relations and the heads that the person has decided."""
    rows, relations, parents = {each: row for row, each in enumerate(variables)}, [], []
    for site, names in zip(value.sites, name_sites(value), strict=True):
        has_role = bool(site.head) and names.role_slot not in open_slots
        if (
            has_role
            and (found := relation_at(site))
            and {found.source, found.target} <= rows.keys()
        ):
            relations.append((rows[found.source], found.role, rows[found.target]))
        is_placed = site.head or site.path == (0,)
        if (
            isinstance(site.target, Instance)
            and is_placed
            and (has_role or names.head_slot not in open_slots)
        ):
            parents.append((rows[site.target.variable], rows[(site.head or site.target).variable]))
    return Given(relations, parents)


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
        self._given = _given(value, [*written], open_slots)
        odds, self._parents = network.relations(self._vertices, self._given)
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

    def unshare(self, value: Amr) -> None:
        """Drop the parser's own re-entrancies that the person's decisions have made unlikely."""
        rows = {node.variable: row for row, node in enumerate(self._nodes)}
        for site, names in zip(value.sites, name_sites(value), strict=True):
            is_open = names.head_slot in self._open and names.role_slot in self._open
            if not (is_open and site.head and isinstance(site.target, Reference)):
                continue
            head, row = rows[site.head.variable], rows[site.target.variable]
            is_doubted = self._touched[head] and self._score(row, head, site.role) < _UNSHARING
            if is_doubted or self._clashes(row, head, site.role):
                mention = site.role, self._nodes[row], False
                arcs = self._nodes[head].arcs
                arcs[:] = [arc for arc in arcs if (arc.role, arc.target, arc.declares) != mention]

    def share(self, rejected: Collection[tuple[str, str]]) -> dict[tuple[str, str], Odds]:
        """Add the likely re-entrancies of loose nodes, and give their roles' probabilities."""
        below: dict[str, list[str]] = defaultdict(list)
        for source, _, target in relations(self.draft.settle()):
            below[source].append(target)
        is_new = np.array([place.head is None for place in self._places])
        best = np.where(is_new[:, None] | is_new, self._odds.max(axis=2), -np.inf)
        refused = {(name.partition(".head")[0], head) for name, head in rejected}
        shared = {}
        for head, row in sorted(np.argwhere(best > _SHARING).tolist(), key=lambda x: -best[*x]):
            source, target = self._nodes[head].variable, self._nodes[row].variable
            role = self._roles[int(self._odds[head, row].argmax())]
            is_linked = target in below[source] or leads_to(target, source, below)
            is_free = role not in (*self._filled(head), COREFERENCE, ":op", ":snt")
            is_name = "name" in (self._nodes[head].label, self._nodes[row].label)
            if is_free and not (
                is_linked or is_name or (self._ids[row], self._ids[head]) in refused
            ):
                below[source].append(target)
                self._nodes[head].arcs.append(DraftArc(role, self._nodes[row], declares=False))
                outcomes = np.exp(log_softmax(np.append(self._odds[head, row], 0)))
                [shared[source, target]] = plausible(outcomes[None, :-1], self._roles)
        return shared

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
                is_far = ~(np.array(self._touched) | self._touched[row])
                costs = is_far * (_STAYING_FAR - _STAYING)
                arcs[row, ~is_name] = (likelihoods[row] - costs)[~is_name]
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
        if head == row or not place.arc or not place.may_be_relabelled:
            return False
        if not self._is_open(row, "head") or self._clashes(row, head, place.arc.role):
            return True
        best = max(self._odds[head, row].max(), self._odds[row, head].max())
        needed = _RELABELLING if self._touched[row] or self._touched[head] else _RELABELLING_FAR
        return bool(best - self._score(row, head, place.arc.role) > needed)

    def _score(self, row: int, head: int, role: str) -> float:
        """Give the log odds of a role as written. One that the network lacks cannot be doubted."""
        base, is_reversed = roles.orient(role)
        if (general := general_role(base)) not in self._roles:
            return np.inf
        source, target = (row, head) if is_reversed else (head, row)
        return float(self._odds[source, target, self._roles.index(general)])

    def _clashes(self, row: int, head: int, role: str) -> bool:
        """Whether the person has given to another node a role that can be filled only once."""
        base, is_reversed = roles.orient(role)
        source, target = (row, head) if is_reversed else (head, row)
        others = (b for a, each, b in self._given.relations if (a, each) == (source, base))
        return is_single(base) and any(other != target for other in others)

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
