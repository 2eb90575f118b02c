"""Annotators of UD and GFL."""

from collections.abc import Iterator

from parser_backend.graph import ROOT, word_id
from parser_backend.layers.base import Edit
from parser_backend.layers.gfl.graph import node_ids
from parser_backend.layers.gfl.value import Coordination, Node, depth, in_order, position
from parser_backend.layers.gfl.value import GflAnalysis as Fudg
from parser_backend.layers.ud.value import UdAnalysis


def ud_edits(gold: UdAnalysis, value: UdAnalysis) -> Iterator[Edit]:
    """Word by word: its head, and then its relation."""
    for word, (wanted, row) in enumerate(zip(gold.words, value.words, strict=True)):
        if row.head != wanted.head:
            yield Edit("attach", (word_id(word), word_id(wanted.head - 1) if wanted.head else ROOT))
        if row.deprel != wanted.deprel:
            yield Edit("set", (word_id(word),), "deprel", wanted.deprel)


def gfl_edits(gold: Fudg, value: Fudg) -> Iterator[Edit]:
    """Words to leave out, multiwords and coordinations come first, as arcs are between those."""
    ids = node_ids(gold) | node_ids(value)
    wanted = {word for node in gold.lexicals for word in node.words}
    for word in (word for node in value.lexicals for word in node.words if word not in wanted):
        yield Edit("omit", (word_id(word),))
    for node in value.lexicals:
        if len(node.words) > 1 and not any({*node.words} <= {*n.words} for n in gold.lexicals):
            yield Edit("multiword", (ids[node],))
    for node in gold.lexicals:
        if len(node.words) > 1 and node not in value.nodes:
            yield Edit("multiword", tuple(map(word_id, node.words)))
    for whole in reversed(_coordinations(value.nodes - gold.nodes)):
        yield Edit("coordination", (ids[whole],))
    for whole in _coordinations(gold.nodes - value.nodes):
        coordinators = " ".join(ids[node] for node in in_order(whole.coordinators))
        yield Edit("coordination", tuple(ids[n] for n in in_order(whole.parts)), "", coordinators)
    for head, dependent in sorted(gold.arcs - value.arcs, key=lambda arc: position(arc.dependent)):
        yield Edit("attach", (ids[dependent], ids[head]))


def _coordinations(nodes: frozenset[Node]) -> list[Coordination]:
    """The innermost first."""
    return sorted((node for node in in_order(nodes) if isinstance(node, Coordination)), key=depth)
