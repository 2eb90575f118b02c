"""A gesture in the picture, applied to the typed text.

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

from collections.abc import Sequence

from parser_backend.graph import word_number
from parser_backend.layers.base import Edit
from parser_backend.layers.gfl import gestures
from parser_backend.layers.gfl.conflicts import find_conflicts
from parser_backend.layers.gfl.coordinators import pick_coordinators
from parser_backend.layers.gfl.draft import Draft
from parser_backend.layers.gfl.picture import node_ids
from parser_backend.layers.gfl.reading import read_script
from parser_backend.layers.gfl.revising import revise
from parser_backend.layers.gfl.tidying import tidy
from parser_backend.layers.gfl.value import Analysis, Node, words_of
from parser_backend.problem import InputError, unknown_name
from parser_backend.sentence import Sentence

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
    """The text after a gesture. One that would leave a possible annotation impossible is refused.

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
    draft = Draft(script.analysis)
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


def _perform(edit: Edit, draft: Draft, sentence: Sentence) -> None:
    start = draft.analysis
    given = _resolve(edit.nodes, start, sentence)
    nodes = list(dict.fromkeys(given))
    match edit.action:
        case "attach":
            gestures.attach(draft, *given)
        case "anaphora":
            gestures.toggle_anaphora(draft, *given)
        case "remove-edge":
            gestures.remove_edge(draft, given[0], given[1], edit.key)
        case "detach" | "root":
            for node in nodes:
                (gestures.detach if edit.action == "detach" else gestures.toggle_root)(draft, node)
        case "multiword":
            gestures.toggle_multiword(draft, nodes)
        case "fudge":
            gestures.toggle_fudge(draft, nodes)
        case "top":
            gestures.toggle_top(draft, nodes)
        case "coordination":
            named = _resolve(edit.value.split(), start, sentence)
            coordinators = named or pick_coordinators(nodes, start, sentence)
            gestures.toggle_coordination(draft, nodes, coordinators)
        case "omit":
            for number, node in zip(map(word_number, edit.nodes), given, strict=True):
                draft.strike(words_of(node) if number is None else [number])


def _resolve(ids: Sequence[str], analysis: Analysis, sentence: Sentence) -> list[Node]:
    known = {name: node for node, name in node_ids(analysis).items()}

    def node(name: str) -> Node:
        number = word_number(name)
        if number is not None and number < len(sentence.words):
            return analysis.lexical_at(number)
        if name not in known:
            raise InputError(f"the annotation has no node `{name}`")
        return known[name]

    return [node(name) for name in ids]
