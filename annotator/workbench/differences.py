"""How two annotations of the same words differ, on any layer."""

from dataclasses import dataclass

from parser_backend.graph import Graph


@dataclass(frozen=True)
class Difference:
    """`before` or `after` is None where the slot is empty on that side."""

    slot: str
    subject: str
    attribute: str
    before: str | None
    after: str | None


def differences(before: Graph, after: Graph) -> list[Difference]:
    old, new = before.decisions(), after.decisions()
    old_labels, new_labels = ({n.id: n.label for n in graph.nodes} for graph in (before, after))
    labels = old_labels | new_labels
    order = {node: place for place, node in enumerate(new_labels | old_labels)}
    found = []
    for slot in old | new:
        if old.get(slot) != new.get(slot):
            node, attribute = slot.split(".")[:2]
            was = old_labels.get(old[slot], old[slot]) if slot in old else None
            now = new_labels.get(new[slot], new[slot]) if slot in new else None
            difference = Difference(slot, labels.get(node, node), attribute, was, now)
            found.append((order.get(node, len(order)), difference))
    return [difference for _, difference in sorted(found, key=lambda pair: pair[0])]
