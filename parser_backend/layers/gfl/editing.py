"""Edits in the picture applied to typed GFL, and carrying it over a change of tokens.

| Action | Nodes |
|---|---|
| `attach` | dependent, head |
| `detach`, `root` | any number |
| `multiword`, `fudge` | the parts of a new one, or one to dissolve |
| `coordination` | the same; `value` may give the coordinators' ids |
| `top` | a member, and its fudge expression if it has several |
| `anaphora` | the two to link or unlink |
| `omit` | words: of a multiword, only those named |
| `remove-edge` | head, dependent; `key` is the edge's kind |
| `tidy` | none |
"""

import re
from collections.abc import Iterator, Sequence
from copy import copy

from parser_backend.graph import word_number
from parser_backend.layers.base import Carried, Edit
from parser_backend.layers.gfl.constraints import find_conflicts
from parser_backend.layers.gfl.draft import GflDraft, rebuilt
from parser_backend.layers.gfl.graph import node_ids
from parser_backend.layers.gfl.notation import read_script
from parser_backend.layers.gfl.revision import revise, tidy
from parser_backend.layers.gfl.spelling import NodeLabels, listed, quoted
from parser_backend.layers.gfl.value import (
    ROOT,
    Coordination,
    Fudge,
    GflAnalysis,
    GflArc,
    Lexical,
    Node,
    in_order,
    word,
    words_of,
)
from parser_backend.problem import InputError, unknown_name
from parser_backend.retokenising import Retokenisation
from parser_backend.sentence import Sentence

# What each edit in the picture does to an analysis.


def _attach(draft: GflDraft, dependent: Node, head: Node) -> None:
    """Replace a node's head. A new head that lay under the node takes the node's old place."""
    if dependent == ROOT:
        raise InputError("the root cannot depend on anything")
    if head == dependent:
        raise InputError("a node cannot be its own head: choose another")
    if _holds(dependent, head):
        raise InputError("a node cannot depend on one of its own parts")
    if not _holds(draft.led_by(dependent), head):
        dependent = draft.led_by(dependent)
    attempt = draft
    # A fudge expression keeps its member if it can.
    for from_fudges in (False, True):
        attempt = copy(draft)
        if head in attempt.below(dependent):
            lower = attempt.led_by(head)
            lower = head if _holds(lower, dependent) else lower
            attempt.release(lower, from_fudges=from_fudges)
            attempt.hand_over(dependent, lower)
        attempt.release(dependent, from_fudges=from_fudges)
        attempt.add(arcs=[GflArc(attempt.now(head), attempt.now(dependent))])
        if attempt.is_possible():
            break
    draft.adopt(attempt)


def _detach(draft: GflDraft, node: Node) -> None:
    """Remove the arc above a node, or else take the node out of what holds it."""
    if arcs := draft.arcs_to(node) or draft.arcs_to(draft.led_by(node)):
        draft.remove_arcs(arcs)
    elif draft.holders(node):
        draft.release(node)
    else:
        raise InputError("this node has no head to remove")


def _toggle_root(draft: GflDraft, node: Node) -> None:
    arcs = {GflArc(ROOT, draft.now(node)), GflArc(ROOT, draft.led_by(node))} & draft.analysis.arcs
    if arcs:
        draft.remove_arcs(arcs)
    else:
        _attach(draft, draft.now(node), ROOT)


def _toggle_multiword(draft: GflDraft, nodes: Sequence[Node]) -> None:
    """Make a multiword, or dissolve one, which leaves its arcs to its first word."""
    lexicals = [node for node in nodes if isinstance(node, Lexical) and node != ROOT]
    if len(lexicals) < len(nodes):
        raise InputError("a multiword holds only words")
    if len(lexicals) > 1:
        draft.merge(lexicals)
    elif len(lexicals[0].words) > 1:
        draft.substitute({lexicals[0]: word(lexicals[0].words[0])})
        draft.add(*map(word, lexicals[0].words))
    else:
        raise InputError("choose two or more words to make a multiword")


def _toggle_fudge(draft: GflDraft, nodes: Sequence[Node]) -> None:
    """Make or dissolve a fudge expression.

    A new one removes the arcs above its members, and takes the highest's place.
    """
    fudges = (node for node in in_order(draft.analysis.nodes) if isinstance(node, Fudge))
    if fudge := next((f for f in fudges if set(nodes) in ({f}, f.members)), None):
        for whole in draft.holders(fudge):
            if isinstance(whole, Fudge) and fudge.top is None:
                top = None if whole.top == fudge else whole.top
                draft.substitute({whole: Fudge(whole.members - {fudge} | fudge.members, top)})
        draft.substitute({fudge: fudge.top})
    elif len(nodes) > 1:
        _group(draft, Fudge(frozenset(nodes), ROOT if ROOT in nodes else None))
    else:
        raise InputError("choose two or more nodes to make a fudge expression")


def _toggle_top(draft: GflDraft, nodes: Sequence[Node]) -> None:
    """Mark a member as the top of its smallest fudge expression, or of one given after it."""
    member, *given = nodes
    fudges = [w for w in draft.holders(member) if isinstance(w, Fudge) and given in ([], [w])]
    if not fudges:
        raise InputError("only a member of a fudge expression can be its top")
    fudge = min(fudges, key=lambda fudge: len(words_of(fudge)))
    if fudge.top == ROOT:
        raise InputError("the root is always the top of a fudge expression that holds it")
    draft.substitute({fudge: Fudge(fudge.members, None if fudge.top == member else member)})


def _toggle_coordination(
    draft: GflDraft, nodes: Sequence[Node], coordinators: Sequence[Node]
) -> None:
    """Make a coordination, or dissolve one, which leaves its arcs to its first conjunct."""
    conjuncts = frozenset(nodes).difference(coordinators)
    if isinstance(only := nodes[0], Coordination) and len(nodes) == 1 and not coordinators:
        draft.substitute({only: in_order(only.conjuncts)[0]})
    elif ROOT in (*nodes, *coordinators):
        raise InputError("the root cannot be part of a coordination")
    elif not conjuncts or len(conjuncts) + len(coordinators) < 2:
        raise InputError("choose the conjuncts and their coordinator to make a coordination")
    else:
        _group(draft, Coordination(conjuncts, frozenset(coordinators)))


def _toggle_anaphora(draft: GflDraft, first: Node, second: Node) -> None:
    if first == second or ROOT in (first, second):
        raise InputError("anaphora links two different nodes, and never the root")
    draft.toggle_link(first, second)


def _remove_edge(draft: GflDraft, head: Node, dependent: Node, kind: str) -> None:
    """Remove the edge of this `kind` between two nodes, or of any kind if it is empty."""
    if kind in ("", "arc") and GflArc(head, dependent) in draft.analysis.arcs:
        draft.remove_arcs([GflArc(head, dependent)])
    elif kind not in ("arc", "link") and dependent in head.parts:
        draft.substitute({head: rebuilt(head, {dependent: None})})
    elif kind in ("", "link") and frozenset({head, dependent}) in draft.analysis.links:
        draft.toggle_link(head, dependent)
    else:
        raise InputError("there is no such edge between these nodes")


def _group(draft: GflDraft, whole: Node) -> None:
    """Add a node that holds others, in the place of the highest of them."""
    parts = in_order(whole.parts - {ROOT})
    if whole in draft.analysis.nodes:
        return
    if any(_holds(outer, inner) for outer in parts for inner in parts if outer != inner):
        raise InputError("one of the chosen nodes is already part of another")
    highest = None if ROOT in whole.parts else draft.highest(parts)
    for part in parts:
        if part != highest:
            draft.release(part)
    if highest:
        draft.hand_over(highest, whole)
    draft.add(whole)


def _holds(whole: Node, node: Node) -> bool:
    return node in GflAnalysis.of([whole]).nodes


_COORDINATOR = re.compile(
    "and|or|but|nor|yet|plus|n|and then|as well as|rather than|[&+/,;]"
    "|und|oder|aber|et|ou|mais|ni|y|e|o|pero|och|og|eller|и|или|но|και|ή|و|أو|和|或|と|や"
)
_CORRELATIVES = frozenset({"both", "either", "neither"})
_LONGEST_GUESSED = 3


def _pick_coordinators(
    nodes: Sequence[Node], analysis: GflAnalysis, sentence: Sentence
) -> list[Node]:
    """Guess the coordinators: known ones, else one between the last two nodes, else a short word.

    >>> from parser_backend.layers.gfl.value import word
    >>> sentence = Sentence.from_forms("salt and pepper".split())
    >>> _pick_coordinators([word(0), word(2)], GflAnalysis(), sentence)
    [Lexical(words=(1,))]
    """

    def form(node: Node) -> str:
        return " ".join(sentence.words[number] for number in words_of(node)).casefold()

    if len(nodes) < 2:
        return []
    first, *inner, last = in_order(nodes)
    if known := [node for node in inner if _COORDINATOR.fullmatch(form(node))]:
        return [first, *known] if form(first) in _CORRELATIVES else known
    before = (first, *inner)[-1]
    taken = {part for node in analysis.nodes for part in node.parts} | set(nodes)
    gap = range(max(words_of(before), default=0) + 1, min(words_of(last), default=0))
    between = (n for n in map(analysis.lexical_at, gap) if n not in taken and form(n) != ",")
    if known := [node for node in between if _COORDINATOR.fullmatch(form(node))]:
        return [known[-1]]
    shortest_other = min(len(form(node)) for node in nodes if node != before)
    is_short = len(form(before)) <= min(_LONGEST_GUESSED, shortest_other - 1)
    return [before] if inner and isinstance(before, Lexical) and is_short else []


_ON_PAIRS = ("attach", "anaphora", "remove-edge")
ACTIONS = (
    *_ON_PAIRS,
    "detach",
    "root",
    "multiword",
    "fudge",
    "top",
    "coordination",
    "omit",
    "tidy",
)


def apply_edit(text: str, sentence: Sentence, edit: Edit) -> str:
    """Apply an edit to the text. One that would leave no supported tree is refused.

    >>> sentence = Sentence.from_forms("the cat sat down".split())
    >>> apply_edit("the > cat > sat  // so far", sentence, Edit("attach", ("w3", "w2")))
    'the > cat > sat < down  // so far'
    """
    if edit.action not in ACTIONS:
        raise unknown_name("GFL action", edit.action, sorted(ACTIONS))
    script = read_script(text, sentence)
    if script.analysis is None:
        fault = next(problem for problem in script.problems if problem.severity == "error")
        line = fault.place.line if fault.place else 1
        raise InputError(f"mend line {line} of the text first: {fault.message}")
    draft = GflDraft(script.analysis)
    if edit.action == "tidy":
        return tidy(script, draft, sentence)
    if edit.action in _ON_PAIRS and len(edit.nodes) != 2:
        raise InputError(f"`{edit.action}` takes two nodes")
    if not edit.nodes:
        raise InputError(f"choose the nodes for `{edit.action}` first")
    was_possible = draft.is_possible()
    _perform(edit, draft, sentence)
    if was_possible and not draft.is_possible():
        conflict = next(find_conflicts(draft.analysis, sentence))
        raise InputError(f"that cannot be done, since then {conflict.message}")
    return revise(script, draft, sentence)


def _perform(edit: Edit, draft: GflDraft, sentence: Sentence) -> None:
    start = draft.analysis
    given = _resolve(edit.nodes, start, sentence)
    nodes = list(dict.fromkeys(given))
    match edit.action:
        case "attach":
            _attach(draft, *given)
        case "anaphora":
            _toggle_anaphora(draft, *given)
        case "remove-edge":
            _remove_edge(draft, given[0], given[1], edit.key)
        case "detach" | "root":
            for node in nodes:
                (_detach if edit.action == "detach" else _toggle_root)(draft, node)
        case "multiword":
            _toggle_multiword(draft, nodes)
        case "fudge":
            _toggle_fudge(draft, nodes)
        case "top":
            _toggle_top(draft, nodes)
        case "coordination":
            named = _resolve(edit.value.split(), start, sentence)
            coordinators = named or _pick_coordinators(nodes, start, sentence)
            _toggle_coordination(draft, nodes, coordinators)
        case "omit":
            for number, node in zip(map(word_number, edit.nodes), given, strict=True):
                draft.strike(words_of(node) if number is None else [number])


def _resolve(ids: Sequence[str], analysis: GflAnalysis, sentence: Sentence) -> list[Node]:
    known = {name: node for node, name in node_ids(analysis).items()}

    def node(name: str) -> Node:
        number = word_number(name)
        if number is not None and number < len(sentence.words):
            return analysis.lexical_at(number)
        if name not in known:
            raise InputError(f"the annotation has no node `{name}`")
        return known[name]

    return [node(name) for name in ids]


# An analysis carried over a change of tokens.


def carry(analysis: GflAnalysis, change: Retokenisation, text: str | None) -> Carried[GflAnalysis]:
    """Move an analysis onto changed tokens.

    A split word becomes a multiword, and joined words take the place of the highest.

    >>> from parser_backend.retokenising import split_token
    >>> sentence = Sentence.from_forms("I cannot go".split())
    >>> text = "I > cannot < go  // a modal"
    >>> change = split_token(sentence, 1, ["can", "not"])
    >>> carry(read_script(text, sentence).analysis, change, text).text
    'I > [can not] < go  // a modal'
    """
    draft = GflDraft(analysis)
    draft.strike(number for number, image in enumerate(change.images) if not image)
    choices = list(_losses(draft, NodeLabels(analysis, change.old)))
    for number in range(len(change.new.words) if _joins_words(change) else 0):
        holders = set(map(draft.analysis.lexical_at, change.sources(number)))
        if len(nodes := sorted(holders.intersection(draft.analysis.lexicals))) > 1:
            labels = NodeLabels(draft.analysis, change.old)
            joined, highest = listed(quoted(labels[n]) for n in nodes), draft.highest(nodes)
            choices.append(f"{joined} are one node now, in the place of {quoted(labels[highest])}")
            draft.merge(nodes)
    moved = {node: _moved(node, change) for node in draft.analysis.lexicals}
    choices += _splits(moved, change)
    draft.substitute(dict(moved.items()))
    script = None if text is None else read_script(text, change.old)
    kept = revise(script, draft, change.new) if script and script.analysis == analysis else None
    return Carried(draft.analysis, tuple(choices), kept)


def join(
    first: tuple[GflAnalysis, Sentence], second: tuple[GflAnalysis, Sentence]
) -> Carried[GflAnalysis]:
    """Join two sentences' analyses, marking each one's lone top as a root."""
    shift = len(first[1].words)
    draft = GflDraft(second[0])
    draft.substitute({n: Lexical(tuple(w + shift for w in n.words)) for n in second[0].lexicals})
    left, right = first[0], draft.analysis
    roots = (*_lone_top(left), *_lone_top(right)) if left.nodes and right.nodes else ()
    arcs = left.arcs | right.arcs | {GflArc(ROOT, top) for top in roots}
    return Carried(GflAnalysis.of(left.nodes | right.nodes, arcs, left.links | right.links))


def _lone_top(analysis: GflAnalysis) -> frozenset[Node]:
    held = {part for node in analysis.nodes for part in node.parts}
    tops = analysis.nodes - held - {arc.dependent for arc in analysis.arcs}
    rooted = ROOT in held or any(arc.head == ROOT for arc in analysis.arcs)
    return tops if len(tops) == 1 and not rooted else frozenset()


def _joins_words(change: Retokenisation) -> bool:
    return sum(map(len, change.images)) > len(change.new.words)


def _moved(node: Lexical, change: Retokenisation) -> Lexical:
    return Lexical(tuple(sorted({new for old in node.words for new in change.images[old]})))


def _splits(moved: dict[Lexical, Lexical], change: Retokenisation) -> Iterator[str]:
    labels = NodeLabels(GflAnalysis(), change.new)
    for old, new in moved.items():
        for number in (number for number in old.words if len(change.images[number]) > 1):
            split = quoted(change.old.words[number])
            yield f"the pieces of {split} are kept together in {quoted(labels[new])}"


def _losses(draft: GflDraft, labels: NodeLabels) -> Iterator[str]:
    """Describe the nodes, arcs and links that a sentence split cuts."""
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
