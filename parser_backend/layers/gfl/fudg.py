"""An analysis as the JSON object that the first FUDG tools exchange."""

from collections.abc import Iterator, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import count
from typing import Any

from parser_backend.layers.gfl.notation import MAX_LENGTH, read_script
from parser_backend.layers.gfl.spelling import NodeLabels, WordLookup, spell
from parser_backend.layers.gfl.value import (
    ROOT,
    Coordination,
    Fudge,
    GflAnalysis,
    Node,
    in_order,
    position,
    words_of,
)
from parser_backend.sentence import Json, Sentence

GRAPH_KEYS = ("tokens", "nodes", "n2w", "varnodes", "coords", "deps", "anaph", "node_edges")

_ROOT = "**"
_MEMBER, _TOP = "fe", "fe*"


def to_fudg(analysis: GflAnalysis, sentence: Sentence) -> dict[str, Json]:
    """Convert an analysis to FUDG's JSON object.

    >>> sentence = Sentence.from_forms("cats give up".split())
    >>> to_fudg(read_script("cats > [give up]**", sentence).analysis, sentence)["deps"]
    [['MW(give_up)', 'W(cats)', None], ['**', 'MW(give_up)', None]]
    """
    tokens = spell(sentence.words)
    names = _names(analysis, sentence)
    arcs = sorted(analysis.arcs, key=lambda arc: (position(arc.dependent), position(arc.head)))
    deps: list[list[Json]] = [[names[head], names[dependent], None] for head, dependent in arcs]
    deps += (
        [name, names[member], _TOP if member == node.top else _MEMBER]
        for node, name in names.items()
        if isinstance(node, Fudge)
        for member in in_order(node.members)
    )
    coords = [
        (name, *([names[part] for part in in_order(parts)] for parts in node))
        for node, name in names.items()
        if isinstance(node, Coordination)
    ]
    anaph = [[names[end] for end in ends] for ends in analysis.ordered_links]
    coordinated = (
        [name, part, label]
        for name, *sets in coords
        for label, parts in zip(("Conj", "Coord"), sets, strict=True)
        for part in parts
    )
    return {
        "tokens": list(tokens),
        "nodes": [name for name in names.values() if name != _ROOT or any(name in d for d in deps)],
        "n2w": {names[node]: [tokens[n] for n in node.words] for node in analysis.lexicals},
        "varnodes": [name for name, *_ in coords],
        "coords": [list(coordination) for coordination in coords],
        "deps": deps,
        "anaph": anaph,
        "node_edges": [*deps, *coordinated, *([*ends, "Anaph"] for ends in anaph)],
    }


def from_fudg(found: Mapping[str, Any], sentence: Sentence) -> GflAnalysis:
    """Convert FUDG's JSON object to an analysis.

    The graph is put into GFL and read, so the same rules hold. ValueError says what is wrong.
    """
    try:
        text = "\n".join(_statements(found, sentence))
    except KeyError as error:
        raise ValueError(f"the graph uses `{error.args[0]}`, but does not define it") from None
    except CycleError as error:
        raise ValueError(f"`{error.args[1][0]}` is a member of itself") from None
    except (TypeError, AttributeError, ValueError):
        raise ValueError("`n2w`, `deps`, `coords` or `anaph` has the wrong shape") from None
    script = read_script(text, sentence)
    if script.analysis is None:
        fault = next(problem for problem in script.problems if problem.severity == "error")
        raise ValueError(f"this is not a FUDG graph: {fault.message}")
    return script.analysis


def _names(analysis: GflAnalysis, sentence: Sentence) -> dict[Node, str]:
    labels, tokens = NodeLabels(analysis, sentence), spell(sentence.words)
    names: dict[Node, str] = {ROOT: _ROOT}
    fudges = count(1)
    for node in in_order(analysis.nodes):
        if node.parts:
            names[node] = f"FE{next(fudges)}" if isinstance(node, Fudge) else labels[node]
            continue
        words = [tokens[number] for number in words_of(node)]
        name = f"{'M' * (len(words) > 1)}W({'_'.join(words)})"
        # `[a_b c]` and `[a b_c]` would share a name.
        names[node] = f"{name}{len(names)}" if name in names.values() else name
    return names


def _statements(found: Mapping[str, Any], sentence: Sentence) -> Iterator[str]:
    vocabulary = WordLookup(sentence.words, found["tokens"])
    labels = {_ROOT: _ROOT} | {n: _lexical(ts, vocabulary) for n, ts in found["n2w"].items()}
    coords = found.get("coords", ())
    labels |= {name: f"$v{number}" for number, (name, _, _) in enumerate(coords)}
    members: dict[str, dict[str, str]] = {}
    for head, dependent, label in found["deps"]:
        if label in (_MEMBER, _TOP):
            members.setdefault(head, {})[dependent] = "*" * (label == _TOP and dependent != _ROOT)
    for name in TopologicalSorter(members).static_order():
        if name in members:
            inner = " ".join(labels[member] + star for member, star in members[name].items())
            labels[name] = f"({inner})"[:MAX_LENGTH]
    yield from (label for label in labels.values() if label != _ROOT)
    for name, *sets in coords:
        parts = (" ".join(labels[part] for part in parts) for parts in sets)
        yield labels[name] + "".join(f" :: {{{names}}}" for names in parts)
    for head, dependent, label in found["deps"]:
        if label not in (_MEMBER, _TOP):
            yield f"{labels[head]} < {labels[dependent]}"
    yield from (f"{labels[first]} = {labels[second]}" for first, second in found.get("anaph", ()))


def _lexical(tokens: Sequence[str] | str, vocabulary: WordLookup) -> str:
    names = []
    for token in [tokens] if isinstance(tokens, str) else tokens:
        if len(meant := vocabulary.find(token)) != 1:
            raise KeyError(token)
        names.append(vocabulary.names[meant[0]])
    return f"[{' '.join(names)}]"
