"""An analysis carried over a change of tokens."""

from collections.abc import Iterator

from parser_backend.layers.base import Carried
from parser_backend.layers.gfl.draft import Draft
from parser_backend.layers.gfl.labels import Labels
from parser_backend.layers.gfl.reading import read_script
from parser_backend.layers.gfl.revising import revise
from parser_backend.layers.gfl.value import ROOT, Analysis, Arc, Lexical, Node, in_order, words_of
from parser_backend.layers.gfl.wording import listed, quoted
from parser_backend.retokenising import Retokenisation
from parser_backend.sentence import Sentence


def carry(analysis: Analysis, change: Retokenisation, text: str | None) -> Carried[Analysis]:
    """A split word becomes a multiword, and joined words take the place of the highest.

    >>> from parser_backend.retokenising import split_token
    >>> sentence = Sentence.from_forms("I cannot go".split())
    >>> text = "I > cannot < go  // a modal"
    >>> change = split_token(sentence, 1, ["can", "not"])
    >>> carry(read_script(text, sentence).analysis, change, text).text
    'I > [can not] < go  // a modal'
    """
    draft = Draft(analysis)
    draft.strike(number for number, image in enumerate(change.images) if not image)
    choices = list(_losses(draft, Labels(analysis, change.old)))
    for number in range(len(change.new.words) if _joins_words(change) else 0):
        holders = set(map(draft.analysis.lexical_at, change.sources(number)))
        if len(nodes := sorted(holders.intersection(draft.analysis.lexicals))) > 1:
            labels = Labels(draft.analysis, change.old)
            joined, highest = listed(quoted(labels[n]) for n in nodes), draft.highest(nodes)
            choices.append(f"{joined} are one node now, in the place of {quoted(labels[highest])}")
            draft.merge(nodes)
    moved = {node: _moved(node, change) for node in draft.analysis.lexicals}
    choices += _splits(moved, change)
    draft.substitute(dict(moved.items()))
    script = None if text is None else read_script(text, change.old)
    kept = revise(script, draft, change.new) if script and script.analysis == analysis else None
    return Carried(draft.analysis, tuple(choices), kept)


def join(first: tuple[Analysis, Sentence], second: tuple[Analysis, Sentence]) -> Carried[Analysis]:
    """Two analyses side by side. A lone top was its sentence's root, and is now marked as one."""
    shift = len(first[1].words)
    draft = Draft(second[0])
    draft.substitute({n: Lexical(tuple(w + shift for w in n.words)) for n in second[0].lexicals})
    left, right = first[0], draft.analysis
    roots = (*_lone_top(left), *_lone_top(right)) if left.nodes and right.nodes else ()
    arcs = left.arcs | right.arcs | {Arc(ROOT, top) for top in roots}
    return Carried(Analysis.of(left.nodes | right.nodes, arcs, left.links | right.links))


def _lone_top(analysis: Analysis) -> frozenset[Node]:
    held = {part for node in analysis.nodes for part in node.parts}
    tops = analysis.nodes - held - {arc.dependent for arc in analysis.arcs}
    rooted = ROOT in held or any(arc.head == ROOT for arc in analysis.arcs)
    return tops if len(tops) == 1 and not rooted else frozenset()


def _joins_words(change: Retokenisation) -> bool:
    return sum(map(len, change.images)) > len(change.new.words)


def _moved(node: Lexical, change: Retokenisation) -> Lexical:
    return Lexical(tuple(sorted({new for old in node.words for new in change.images[old]})))


def _splits(moved: dict[Lexical, Lexical], change: Retokenisation) -> Iterator[str]:
    labels = Labels(Analysis(), change.new)
    for old, new in moved.items():
        for number in (number for number in old.words if len(change.images[number]) > 1):
            split = quoted(change.old.words[number])
            yield f"the pieces of {split} are kept together in {quoted(labels[new])}"


def _losses(draft: Draft, labels: Labels) -> Iterator[str]:
    """What tied the words that stay to those that have left."""
    staying = {number for node in draft.analysis.lexicals for number in node.words}
    for node in in_order(draft.start.nodes):
        if 0 < len(staying.intersection(words_of(node))) < len(words_of(node)):
            yield f"{quoted(labels.statement(node))} lost words to the other sentence"
    arcs = (arc for arc in draft.start.arcs if arc.head != ROOT)
    cut = [labels.statement(a) for a in arcs if sum(not draft.images[end] for end in a) == 1]
    links = (
        ends for ends in draft.start.ordered_links if sum(not draft.images[e] for e in ends) == 1
    )
    for statement in (*sorted(cut), *(" = ".join(labels[end] for end in ends) for ends in links)):
        yield f"{quoted(statement)} was dropped, since it would join two sentences"
