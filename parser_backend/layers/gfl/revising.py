"""Typed text brought into line with a changed analysis, with as little retyping as may be."""

from collections.abc import Callable, Iterator
from itertools import chain

from parser_backend.layers.gfl.draft import Draft
from parser_backend.layers.gfl.labels import Labels
from parser_backend.layers.gfl.pruning import Pruner
from parser_backend.layers.gfl.reading import Script, read_script
from parser_backend.layers.gfl.syntax import Chain
from parser_backend.layers.gfl.tidying import labels_after, tidy
from parser_backend.layers.gfl.value import (
    ROOT,
    Analysis,
    Arc,
    Coordination,
    Node,
    depth,
    in_order,
    position,
)
from parser_backend.layers.gfl.writing import WIDTH
from parser_backend.problem import InputError
from parser_backend.sentence import Sentence

_LONGEST_EXTENDED = WIDTH + 12


def revise(script: Script, draft: Draft, sentence: Sentence) -> str:
    """Take out of the text what no longer holds, and put in what is new."""
    labels = labels_after(script, draft, sentence)
    pruner = Pruner(script, draft, labels)
    revised = read_script(_replaced(script, pruner.prune), sentence)
    for node in in_order(draft.analysis.nodes - pruner.defined):
        if isinstance(node, Coordination):
            revised = read_script(_with_line(revised, labels.statement(node)), sentence)
    while text := _with_next_addition(revised, draft.analysis, labels):
        said, revised = revised.analysis, read_script(text, sentence)
        if revised.analysis == said:
            break
    if revised.analysis == draft.analysis:
        return _without_needless_mentions(revised, draft.start)
    # Loose spellings can change their meaning along with their neighbours.
    rewritten = tidy(script, draft, sentence)
    if problems := [p for p in read_script(rewritten, sentence).problems if p.severity == "error"]:
        raise InputError(problems[0].message)
    return rewritten


def _replaced(script: Script, replace: Callable[[Chain], list[str]]) -> str:
    """The text with each fragment replaced by the first of some, and the rest on lines below."""
    texts = {line.number: line.text for line in script.lines}
    below: dict[int, list[str]] = {number: [] for number in texts}
    replacements = [(fragment.place, replace(fragment)) for fragment in script.fragments]
    for (number, column, length), pieces in reversed(replacements):
        before, after = texts[number][: column - 1], texts[number][column - 1 + length :]
        if pieces:
            texts[number] = before + pieces[0] + after
        else:
            texts[number] = before + after.lstrip() if after.strip() else before.rstrip()
        below[number][:0] = pieces[1:]
    kept = (
        [texts[n]] * bool(texts[n].strip() or texts[n] == typed) + below[n]
        for n, typed, *_ in script.lines
    )
    return script.line_break.join(chain.from_iterable(kept))


def _with_next_addition(script: Script, wanted: Analysis, labels: Labels) -> str | None:
    """The text with one more of the things that it has yet to say, if there is any."""
    if (said := script.analysis) is None:
        return None
    unsaid = in_order(wanted.nodes - said.nodes)
    if fudges := [node for node in unsaid if node.parts]:
        return _with_line(script, labels[max(fudges, key=depth)])
    if arcs := wanted.arcs - said.arcs:
        # The root comes last, so that its mark can go on a mention that is there by then.
        arc = max(arcs, key=lambda arc: [*map(position, arc)])
        extended = next(_extensions(script, arc, labels), None)
        return extended or _with_line(script, labels.statement(arc))
    if links := [ends for ends in wanted.ordered_links if frozenset(ends) not in said.links]:
        return _with_line(script, " = ".join(labels[end] for end in links[0]))
    return _with_line(script, " ".join(labels[node] for node in unsaid)) if unsaid else None


def _extensions(script: Script, arc: Arc, labels: Labels) -> Iterator[str]:
    """The ways to state an arc by lengthening a fragment, the neatest first."""
    meanings = script.interpretation.meanings
    head, dependent = arc
    if head == ROOT:
        terms = (*(fragment.head for fragment in script.fragments), *script.terms)
        for term in (t for t in terms if meanings.get(t) == (dependent,)):
            yield script.text_with(term.place, f"{script.text_at(term.place)}**")
        return
    leftwards = position(dependent) < position(head)
    options = []
    for fragment in script.fragments:
        typed, arrows = script.text_at(fragment.place), {op.kind for op in fragment.operators}
        if "=" in arrows or any(term.definition for term in fragment.terms):
            continue
        if meanings[fragment.terms[0 if leftwards else -1]] == (head,):
            new = labels[dependent]
            options.append((1, fragment, f"{new} > {typed}" if leftwards else f"{typed} < {new}"))
        if meanings[fragment.head] == (dependent,):
            own = typed if arrows <= {">" if leftwards else "<"} else f"({typed})"
            longer = f"{own} > {labels[head]}" if leftwards else f"{labels[head]} < {own}"
            options.append((0 if arrows and own == typed else 2, fragment, longer))
    for _, fragment, longer in sorted(options, key=lambda option: option[0]):
        if fragment.place.column + len(longer) <= _LONGEST_EXTENDED:
            yield script.text_with(fragment.place, longer)


def _with_line(script: Script, text: str) -> str:
    """The text with a line added at the end of the annotation."""
    lines = [line.text for line in script.lines]
    filled = (line.number for line in script.lines if line.text.strip() and not line.set_aside)
    end = max(filled, default=0)
    return script.line_break.join([*lines[:end], text, *lines[end:]] if any(lines) else [text])


def _without_needless_mentions(script: Script, start: Analysis) -> str:
    """Drop a node that stands alone, if the change has named it in another fragment."""
    meanings = script.interpretation.meanings
    now = script.analysis or Analysis()
    touched: set[Node] = {
        end for pair in (*now.arcs - start.arcs, *now.links - start.links) for end in pair
    }
    touched |= {part for node in now.nodes - start.nodes for part in (node, *node.parts)}

    def is_mention(fragment: Chain) -> bool:
        inner = [t for t in fragment.walk() if t.has_root_mark or t.definition]
        chains = [fragment, *(chain for term in fragment.walk() for chain in term.contents)]
        return not inner and not any(chain.operators for chain in chains)

    mentions = [f for f in script.fragments if is_mention(f) and len(meanings[f.head]) == 1]
    alone = {fragment.head for fragment in mentions}
    named = {node for term in script.terms if term not in alone for node in meanings.get(term, ())}
    needless = set()
    for fragment in mentions:
        (node,) = meanings[fragment.head]
        if node in touched and node in named:
            needless.add(fragment)
        named.add(node)
    return _replaced(script, lambda f: [] if f in needless else [script.text_at(f.place)])
