"""From a node for each mention of a pronoun to one node for each thing that is spoken of."""

from collections.abc import Iterable

from parser_backend.layers.amr.aligning.cues import PRONOUNS
from parser_backend.layers.amr.prediction.lexicon import COREFERENCE
from parser_backend.layers.amr.prediction.sketch import Concept, Link, Sketch


def merge_mentions(sketch: Sketch) -> Sketch:
    """A pronoun gives way to its antecedent, or else to its first mention. Written ones stay.

    A relation that is then there twice is kept once.
    """
    stand_ins = _stand_ins(sketch.links)

    def merged(concept: Concept) -> Concept:
        return stand_ins.get(concept, concept)

    links: dict[tuple[Concept, str, Concept | str], Link] = {}
    for link in sketch.links:
        source, target = merged(link.source), merged(link.target)
        if source is not target:
            # Coreference that could not be followed must still keep the graph connected.
            role = ":mod" if link.role == COREFERENCE else link.role
            moved = link._replace(source=source, role=role, target=target)
            links.setdefault((source, role, target.label if target.constant else target), moved)
    return Sketch(merged(sketch.top), list(links.values()))


def _stand_ins(links: list[Link]) -> dict[Concept, Concept]:
    antecedents = {
        link.source: link.target
        for link in links
        if link.role == COREFERENCE and not _is_pronoun(link.target)
    }
    ends = dict.fromkeys(end for link in links for end in (link.source, link.target))
    mentions = [end for end in ends if _is_pronoun(end) and end not in antecedents]
    return antecedents | _first_mentions(mentions)


def _first_mentions(mentions: Iterable[Concept]) -> dict[Concept, Concept]:
    firsts: dict[str, Concept] = {}
    stand_ins = {}
    for mention in sorted(mentions, key=lambda each: (not each.written, each.place)):
        first = firsts.setdefault(mention.label, mention)
        if not mention.written:
            stand_ins[mention] = first
    return stand_ins


def _is_pronoun(concept: Concept) -> bool:
    return not concept.constant and PRONOUNS.get(concept.label) == concept.label
