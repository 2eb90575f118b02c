"""Completion on GFL: which arcs a person decided, and adding predicted ones to them."""

from collections.abc import Collection, Mapping

from parser_backend.graph import slot, word_id
from parser_backend.guidance import Decision, EditIntent
from parser_backend.layers.base import Edit
from parser_backend.layers.gfl.draft import GflDraft
from parser_backend.layers.gfl.graph import head_slot, node_ids
from parser_backend.layers.gfl.notation import read_script
from parser_backend.layers.gfl.revision import revise, tidy
from parser_backend.layers.gfl.value import Coordination, Fudge, GflAnalysis, Lexical, Node
from parser_backend.sentence import Sentence

SELECTED, KEPT, LEFT_OUT = "selected", "yes", "no"
"""The slot that says whether a word is in the tree, and what can fill it."""


def intent(edit: Edit, before: Mapping[str, str], after: Mapping[str, str]) -> EditIntent:
    """Say which decisions an edit was meant to make.

    Arcs that an edit moves or removes to make room were not what the person meant.
    """
    everything = EditIntent.from_difference(before, after)
    match edit.action:
        case "omit":
            return EditIntent(rejected=[(slot(word, SELECTED), KEPT) for word in edit.nodes])
        case "attach" | "root" if (name := _head_slot_of(edit.nodes[0])) in after:
            return EditIntent([name])
        case "detach" | "remove-edge" | "root":
            return everything
        case "multiword":
            return EditIntent([name for name in everything.decided if name.endswith(".words")])
    return EditIntent(everything.decided)


def omissions(value: GflAnalysis, sentence: Sentence) -> list[Decision]:
    """Reject each word that the analysis does not mention."""
    words = set(range(len(sentence.words))).difference(*(node.words for node in value.lexicals))
    return [(slot(word_id(word), SELECTED), KEPT) for word in words]


def without(value: GflAnalysis, slots: Collection[str]) -> GflAnalysis:
    """Remove the arcs in these slots.

    Only plain arcs go. Every node stays, and so does an arc of a fudge expression.
    """
    ids = node_ids(value)
    kept = (
        arc
        for arc in value.arcs
        if head_slot(arc.dependent, ids) not in slots or any(isinstance(n, Fudge) for n in arc)
    )
    return GflAnalysis(value.nodes, frozenset(kept), value.links)


def adopt(value: GflAnalysis, completed: GflAnalysis, slots: Collection[str]) -> GflAnalysis:
    """Add the completion's arcs in these slots.

    An arc comes with both its ends, and a conjunct with its whole coordination.
    """
    ids = node_ids(completed)

    def is_wanted(node: Node) -> bool:
        if isinstance(node, Lexical):
            return slot(ids[node], "words") in slots
        parts = node.parts - {node.head} if isinstance(node, Coordination) else ()
        return any(head_slot(part, ids) in slots for part in parts)

    arcs = (arc for arc in completed.arcs if head_slot(arc.dependent, ids) in slots)
    nodes = filter(is_wanted, completed.nodes)
    return GflAnalysis.of([*value.nodes, *nodes], [*value.arcs, *arcs], value.links)


def rewrite(text: str, value: GflAnalysis, sentence: Sentence) -> str:
    """Change the text to say `value`.

    A small change is made in place. After a large one, the text is laid out afresh.
    """
    script = read_script(text, sentence)
    draft = GflDraft(script.analysis or GflAnalysis())
    is_small = len(value.arcs - draft.start.arcs) <= max(len(draft.start.arcs) / 2, 1)
    draft.substitute(dict.fromkeys(draft.start.nodes - value.nodes))
    draft.analysis = value
    return (revise if is_small else tidy)(script, draft, sentence)


def _head_slot_of(node: str) -> str:
    return slot(node.removeprefix("coordination:"), "head")
