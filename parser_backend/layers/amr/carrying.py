"""An AMR over changed tokens. Only its alignments have to follow."""

from parser_backend.layers.amr import notation, roles
from parser_backend.layers.amr.anchoring import aligned
from parser_backend.layers.amr.editing.draft import Arc, Draft, reach
from parser_backend.layers.amr.value import Amr, Instance, Words
from parser_backend.layers.base import Carried
from parser_backend.retokenising import Retokenisation
from parser_backend.sentence import Sentence

MULTI_SENTENCE = "multi-sentence"


def carry(value: Amr, change: Retokenisation, text: str | None) -> Carried[Amr]:
    if all(change.images):
        carried = _moved(value, change)
        is_current = text is not None and notation.read(text).value == value
        return Carried(
            carried, text=notation.realign(text, carried) if text and is_current else None
        )
    return _half(value, change)


def join(first: tuple[Amr, Sentence], second: tuple[Amr, Sentence]) -> Carried[Amr]:
    """The graphs become the sentences of one `multi-sentence`, the second's variables renamed."""
    ours, theirs, shift = first[0], second[0], len(first[1].words)
    if ours.is_aligned or theirs.is_aligned:
        ours, theirs = aligned(*first), aligned(*second)
    theirs = theirs.realigned(
        lambda site: tuple(word + shift for word in site.target.words),
        lambda site: tuple(word + shift for word in site.role_words),
    )
    if not ours.trees or not theirs.trees:
        return Carried(ours if ours.trees else theirs)
    draft = Draft(ours)
    top, (other, *loose) = draft.roots[0], draft.adopt(theirs)
    if top.label != MULTI_SENTENCE:
        whole = draft.create(MULTI_SENTENCE)
        whole.arcs.append(Arc(":snt1", top))
        draft.roots[0] = top = whole
    is_bare = other.label == MULTI_SENTENCE and not any(
        arc.target is other for node in reach([other]) for arc in node.arcs
    )
    for arc in other.arcs if is_bare else [Arc(":snt1", other)]:
        if roles.numbering(arc.role):
            arc.role = roles.next_in_series(":snt", [held.role for held in top.arcs])
        top.arcs.append(arc)
    draft.roots += loose
    return Carried(draft.settle(), (f"the two graphs were put under `{MULTI_SENTENCE}`",))


def _moved(value: Amr, change: Retokenisation) -> Amr:
    def images(words: Words) -> Words:
        known = (word for word in words if word < len(change.images))
        return tuple(dict.fromkeys(image for word in known for image in change.images[word]))

    return value.realigned(lambda s: images(s.target.words), lambda s: images(s.role_words))


def _half(value: Amr, change: Retokenisation) -> Carried[Amr]:
    """One half of a split sentence takes the nodes whose words it has.

    A node without words goes with the nearest one below it that has some, or else with its head.
    """
    anchored = aligned(value, change.old)
    here: dict[str, bool] = {}
    for site in anchored.sites:
        if isinstance(node := site.target, Instance):
            below = (word for s in Amr((node,)).sites for word in s.target.words)
            word = next((word for word in below if word < len(change.images)), None)
            inherited = here[site.head.variable] if site.head else bool(change.images[0])
            here[node.variable] = inherited if word is None else bool(change.images[word])
    draft = Draft(_moved(value, change))
    draft.keep_only([draft.variables[variable] for variable in here if here[variable]])
    top = draft.roots[0] if draft.roots else None
    if top and top.label == MULTI_SENTENCE and len(top.arcs) == 1 and top.arcs[0].target.variable:
        draft.keep_only([node for node in draft.nodes() if node.variable and node is not top])
    half = draft.settle()
    choices = ("the graph was divided by the words of its concepts",) if value.trees else ()
    return Carried(half, choices)
