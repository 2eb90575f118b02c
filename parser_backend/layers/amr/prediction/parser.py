"""The steps from a sentence to an AMR: concepts, relations, coreference and layout.

Fragments are joined into the maximum spanning connected subgraph, with Lagrangian relaxation so
that no node has a core role twice. The likeliest node becomes the top, and pronouns are merged with
their antecedents.
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache, partial
from math import inf, prod

import numpy as np

from parser_backend.decoding.arrays import Floats, Mask, log_softmax
from parser_backend.decoding.graphs import ScoredEdge, deterministic_subgraph
from parser_backend.graph import ROOT, slot
from parser_backend.item import Guess
from parser_backend.layers.amr.aligner import align
from parser_backend.layers.amr.concept_graph import ConceptGraph, node_numbers
from parser_backend.layers.amr.lexical_cues import PRONOUNS
from parser_backend.layers.amr.prediction.concepts import ConceptHints, identify_concepts
from parser_backend.layers.amr.prediction.constructions import appositions
from parser_backend.layers.amr.prediction.graph import (
    Arm,
    Concept,
    Sketch,
    SketchEdge,
    SketchFragment,
    TreeLayout,
    links_of,
    merge_mentions,
    repeated_entities,
)
from parser_backend.layers.amr.prediction.lexicon import (
    COREFERENCE,
    AmrLabels,
    AmrLexicon,
    is_single,
)
from parser_backend.layers.amr.prediction.network import AmrNetwork, InputNode
from parser_backend.layers.amr.value import (
    CONCEPT,
    MAX_DEPTH,
    MAX_SIZE,
    Amr,
    Instance,
    Reference,
    is_number,
    is_roleset,
    name_sites,
    quote,
    variable_id,
)
from parser_backend.layers.base import Prediction
from parser_backend.model.guesses import DeferredGuesses, Odds, guess, plausible_of_logs
from parser_backend.model.network import Scores
from parser_backend.model.pieces import WordShape, shape_of
from parser_backend.model.semantic.syntax import Syntax
from parser_backend.model.semantic.words import spaced_groups
from parser_backend.sentence import Sentence

# Relation identification: the best relations that connect the pieces, and the top.


_LEAST_LIKELY = 0.005
_ONLY_TO_CONSTANTS = (":mode", ":polite")


def _identify_relations(network: AmrNetwork, pieces: Sequence[SketchFragment]) -> Sketch:
    """Predict the relations between fragments, and the top. Not all may be constants."""
    ports = [(number, node) for number, each in enumerate(pieces) for node in each.open_nodes]
    concepts = [pieces[number].concepts[node] for number, node in ports]
    vertices = [
        InputNode(concept.place, pieces[number].graph, node)
        for (number, node), concept in zip(ports, concepts, strict=True)
    ]
    odds, parents = network.relations(vertices)
    scores = np.where(allowed_roles(vertices, concepts, network.lexicon), odds, -np.inf)
    owners = np.array([number for number, _ in ports])
    constant = np.array([concept.constant for concept in concepts])
    names = network.lexicon.labels.roles
    edges = _edges(scores, owners[:, None] == owners, constant, network.lexicon.labels)
    for place in np.flatnonzero(parents > _LEAST_LIKELY).tolist():
        child, parent = divmod(place, len(concepts))
        concepts[child].parents[concepts[parent]] = parents.item(place)
    links = [
        SketchEdge(
            concepts[edge.source],
            names[edge.label],
            concepts[edge.target],
            scores.item(edge),
            tuple(role_odds.items()),
        )
        for edge, role_odds in zip(edges, _role_odds(odds, edges, names), strict=True)
    ]
    top = concepts[np.where(constant, -1, parents.diagonal()).argmax()]
    return Sketch(top, [*(link for piece in pieces for link in piece.links), *links])


def allowed_roles(
    vertices: Sequence[InputNode], concepts: Sequence[Concept], lexicon: AmrLexicon
) -> Mask:
    """Which roles may join each pair of nodes.

    By source, target and role. `:mod` is always among them, so the graph can be connected.
    """
    ends = [
        _free_roles(lexicon, vertex.fragment, vertex.node, concept.constant, bool(concept.written))
        for vertex, concept in zip(vertices, concepts, strict=True)
    ]
    outgoing, incoming = np.array(ends).transpose(1, 0, 2)
    allowed: Mask = outgoing[:, None] & incoming
    return allowed


@lru_cache(maxsize=2000)
def _free_roles(
    lexicon: AmrLexicon, fragment: ConceptGraph, node: int, is_constant: bool, is_written: bool
) -> Mask:
    """Mark the roles that may leave a node, and in a second row those that may reach it."""
    columns = lexicon.labels.role_numbers
    lacking = columns if is_constant else _barred_roles(fragment, node, is_written, lexicon)
    refused = (COREFERENCE, ":snt") if is_constant else _ONLY_TO_CONSTANTS
    free = np.ones((2, len(columns)), dtype=np.bool_)
    for row, barred in zip(free, (lacking, refused), strict=True):
        row.put([columns[role] for role in barred if role in columns], False)
    return free


def _barred_roles(
    fragment: ConceptGraph, node: int, is_written: bool, lexicon: AmrLexicon
) -> set[str]:
    """List the roles that a node cannot take, or already has its one of in its fragment."""
    label = fragment.nodes[node].label
    barred = {role for _, role, _ in fragment.outgoing(node) if is_single(role)}
    defined = lexicon.arguments.get(label, lexicon.labels.core_roles if is_roleset(label) else ())
    barred.update(role for role in lexicon.labels.core_roles if role not in defined)
    if is_roleset(label):
        barred.add(":op")
    if label != "multi-sentence":
        barred.add(":snt")
    if label not in PRONOUNS or is_written:
        barred.add(COREFERENCE)
    return barred


def _edges(scores: Floats, joined: Mask, constant: Mask, labels: AmrLabels) -> list[ScoredEdge]:
    """Decode the edges. Constants connect nothing, so each takes its best free role afterwards."""
    names, single = labels.roles, labels.single_roles
    rows = np.flatnonzero(~constant)
    among = np.s_[:, :] if len(rows) == len(scores) else np.ix_(rows, rows)
    found = deterministic_subgraph(scores[among], joined[among], single).edges
    edges = [
        ScoredEdge(int(rows[source]), int(rows[target]), label) for source, target, label in found
    ]
    free = np.ones((len(scores), len(names)), dtype=np.bool_)
    for source, _, label in edges:
        free[source, label] = label not in single
    for target in sorted(np.flatnonzero(constant).tolist(), key=lambda n: -scores[:, n].max()):
        best = int(np.where(free, scores[:, target], -np.inf).argmax())
        source, label = divmod(best, len(names))
        free[source, label] = label not in single
        edges.append(ScoredEdge(source, target, label))
    return edges


def _role_odds(odds: Floats, edges: Sequence[ScoredEdge], names: Sequence[str]) -> list[Odds]:
    """Give each edge's role probabilities, normalised over both directions and no relation."""
    sources, targets = [edge.source for edge in edges], [edge.target for edge in edges]
    outcomes = np.hstack(
        [odds[sources, targets], odds[targets, sources], np.zeros((len(edges), 1))]
    )
    return plausible_of_logs(log_softmax(outcomes)[:, : len(names)], names)


# The model's confidence in each concept, role and head that it chose.


_CONCEPT_DOUBT = 0.5
"""Below 1, since a relation is often right though a sense is wrong. Tuned on dev."""


def _guesses(layout: TreeLayout) -> dict[str, Guess]:
    """Give the model's confidence, by slot, in all that a person did not write."""
    value, found = layout.value, {}
    concepts = {variable: concept for concept, variable in layout.variables.items()}
    for site, names in zip(value.sites, name_sites(value), strict=True):
        if not site.head:
            if not layout.top.written:
                found[slot(names.node, CONCEPT)] = guess(layout.top.odds, layout.top.label)
                found[names.head_slot] = guess(_head_odds(layout, layout.top), ROOT)
            continue
        head = concepts[site.head.variable]
        # Added branches come last, so they are counted from the end.
        from_end = site.path[-1] - len(site.head.branches)
        if -from_end > len(layout.arms[head]):
            continue
        arm = layout.arms[head][from_end]
        head_id = variable_id(site.head.variable)
        others = _head_odds(layout, arm.end) if isinstance(site.target, Instance) else {}
        found[names.head_slot] = guess(others | {head_id: _likelihood(arm)}, head_id)
        sure = _soundness(arm)
        chances = {arm.turned(role): sure * p for role, p in arm.link.odds}
        found[names.role_slot] = guess(chances, site.role)
        if arm.declares and not arm.end.written:
            found[slot(names.node, CONCEPT)] = guess(arm.end.odds, arm.end.label)
    return found


def _soundness(arm: Arm) -> float:
    """Discount a relation for doubt about its concepts, since its scorer takes them as given."""
    ends = (arm.link.source, arm.link.target) if arm.link.score < inf else ()
    return float(prod(end.odds.get(end.label, 1.0) for end in ends) ** _CONCEPT_DOUBT)


def _likelihood(arm: Arm) -> float:
    """The probability of a relation in this direction, whatever its role."""
    return min(1.0, sum(probability for _, probability in arm.link.odds))


def _head_odds(layout: TreeLayout, concept: Concept) -> Odds:
    return {
        ROOT if parent is concept else variable_id(layout.variables[parent]): probability
        for parent, probability in concept.parents.items()
        if parent in layout.variables
    }


# What a person has written, as pieces that the parser builds around.


def _written_pieces(value: Amr, syntax: Syntax) -> list[SketchFragment]:
    """Make a fragment of each written tree. Loose ones open only at the top, to keep layout."""
    graph, numbers = ConceptGraph.of(value), node_numbers(value)
    concepts = [Concept(label, constant) for label, constant in graph.nodes]
    pieces = [SketchFragment(graph, concepts, [], []) for _ in value.trees]
    for path, target, head, *_ in value.sites:
        if not isinstance(target, Instance):
            continue
        concept, above = concepts[numbers[path]], concepts[numbers.get(path[:-1], 0)]
        places = _places(target.words, syntax)
        concept.place = min(places, key=syntax.depths.__getitem__, default=above.place)
        concept.written = target
        if head:
            above.inside.append(concept)
        if not head or (path[0] == 0 and target.concept != "name"):
            pieces[path[0]].open_nodes.append(numbers[path])
    return pieces


def written_vertices(value: Amr, syntax: Syntax) -> dict[str, tuple[InputNode, Concept]]:
    """Map each variable to its network input: its node in its words' fragment, as in training."""
    graph, numbers = ConceptGraph.of(value), node_numbers(value)
    concepts = _written_pieces(value, syntax)[0].concepts
    members: dict[int, list[int]] = {}
    for path, target, head, role, _ in value.sites:
        if path in numbers and not isinstance(target, Reference):
            shares_words = head and target.words and set(target.words) == set(head.words)
            is_inside = head and (shares_words or role == ":name" or head.concept == "name")
            members[numbers[path]] = members[numbers[path[:-1]]] if is_inside else []
            members[numbers[path]].append(numbers[path])
    fragments = {nodes[0]: graph.fragment(nodes) for nodes in members.values()}
    return {
        written.variable: (
            InputNode(concept.place, fragments[nodes[0]], nodes.index(node)),
            concept,
        )
        for node, nodes in members.items()
        if (written := (concept := concepts[node]).written)
    }


def _covered_places(value: Amr, syntax: Syntax) -> set[int]:
    """The visible words that some part is aligned to."""
    words = [word for site in value.sites for word in (*site.target.words, *site.role_words)]
    return set(_places(words, syntax))


def _places(words: Sequence[int], syntax: Syntax) -> list[int]:
    return [place for place, word in enumerate(syntax.words) if word.number in words]


MOST_VERTICES = MAX_DEPTH - 5
"""That are linked at once. The cost grows by their square, and even a chain must stay readable."""


def parse(scores: Scores, sentence: Sentence, fixed: Amr) -> Prediction[Amr]:
    """Predict a sentence's AMR, keeping all of `fixed`."""
    syntax = scores.syntax(sentence)
    if not syntax.words:
        nothing = Concept("amr-empty", words=tuple(range(len(sentence.words))))
        return (
            Prediction(fixed, {}) if fixed.trees else _prediction(TreeLayout(Sketch(nothing, [])))
        )
    network = AmrNetwork.of(scores, sentence)
    hints = ConceptHints(scores.guidance, sentence.words, syntax)
    if not fixed.trees:
        return _prediction(TreeLayout(connect(network, identify_concepts(network, hints))))
    layout = _completed(network, hints, align(fixed, sentence))
    return _prediction(layout) if layout else Prediction(fixed, {})


def connect(network: AmrNetwork, pieces: Sequence[SketchFragment]) -> Sketch:
    """Join the fragments into one graph. A very long sentence is taken in parts."""
    runs = [run for run in _runs(pieces, network.syntax) if not all(p.is_constant for p in run)]
    parts = [_merged(_identify_relations(network, run), run, network) for run in runs]
    if len(parts) <= 1:
        return parts[0] if parts else _literally(network.syntax, pieces)
    whole = Sketch(Concept("multi-sentence", words=parts[0].top.words), [])
    for top, links in parts:
        if len(whole.links) + len(links) + 2 <= MAX_SIZE:
            whole.links.extend([SketchEdge(whole.top, ":snt", top), *links])
    return whole


def _merged(sketch: Sketch, pieces: Sequence[SketchFragment], network: AmrNetwork) -> Sketch:
    return merge_mentions(sketch, repeated_entities(pieces, appositions(network.syntax)))


def _completed(network: AmrNetwork, hints: ConceptHints, fixed: Amr) -> TreeLayout | None:
    """Complete a partial AMR with concepts for its uncovered words. None if nothing is new."""
    written = _written_pieces(fixed, network.syntax)
    room = MOST_VERTICES - _size(written)
    pieces = identify_concepts(network, hints, _covered_places(fixed, network.syntax))
    while pieces and _size(pieces) > room:
        pieces.pop()
    if room < 0 or len(written) + len(pieces) == 1:
        return None
    graph, concepts, *_ = written[0]
    sketch = _identify_relations(network, [*written, *pieces])._replace(top=concepts[0])
    layout = TreeLayout(_merged(sketch, pieces, network), links_of(graph, concepts))
    return None if layout.value == fixed else layout


def _runs(pieces: Sequence[SketchFragment], syntax: Syntax) -> Iterator[Sequence[SketchFragment]]:
    """Halve the pieces until they are few enough, near the middle and high in the syntax."""
    if _size(pieces) <= MOST_VERTICES:
        yield pieces
        return
    third = len(pieces) // 3
    middle = np.array([piece.place for piece in pieces[third : len(pieces) - third]])
    cut = third + 1 + int(syntax.shared_depths(middle).diagonal(1).argmin())
    yield from _runs(pieces[:cut], syntax)
    yield from _runs(pieces[cut:], syntax)


def _size(pieces: Sequence[SketchFragment]) -> int:
    return sum(len(piece.open_nodes) for piece in pieces)


def _literally(syntax: Syntax, pieces: Sequence[SketchFragment]) -> Sketch:
    """Build a fallback graph for words that evoke no concept: their number, or else a string."""
    words = tuple(word.number for word in syntax.words)
    labels = [piece.concepts[0].label for piece in pieces]
    if len(labels) == 1 and is_number(labels[0]):
        concept, role, text = "thing", ":quant", labels[0]
    else:
        is_emoticon = all(shape_of(word.form) is WordShape.EMOTICON for word in syntax.words)
        concept, role = "emoticon" if is_emoticon else "string-entity", ":value"
        text = quote(" ".join(spaced_groups(syntax.words)))
    top = Concept(concept, words=words)
    return Sketch(top, [SketchEdge(top, role, Concept(text, constant=True, words=words))])


def _prediction(layout: TreeLayout) -> Prediction[Amr]:
    return Prediction(layout.value, DeferredGuesses(partial(_guesses, layout)))
