"""Gestures in the picture. Each keeps variables, order and comments. `remarks` lays it out.

| Action | Nodes | Key | Value | Effect |
|---|---|---|---|---|
| `add` | head, any words | role | concept, constant or fragment | a new node on those words |
| `loose` | any words | | concept or fragment | a new node that the parser is to attach |
| `set` | node | `concept` | concept or constant | renames it |
| `attach` | dependent, head | | role, or the old one | moves it, with all that is under it |
| `share` | dependent, head | | role | a further edge, which makes it re-entrant |
| `relabel` | head, dependent | old role | new role | |
| `invert` | head, dependent | | role | `:ARG0` becomes `:ARG0-of`, and back |
| `reify` | head, dependent | | role | `:location` becomes `be-located-at-91` |
| `remove-edge` | head, dependent | | role | a node with no other edge comes loose |
| `dereify` | node | | | the reverse of `reify` |
| `delete` | node | | | with all that only it leads to; but the top goes alone |
| `top` | node | | | inverts the roles above it, which keeps the meaning |
| `negate` | node | | | adds `:polarity -`, or removes it |
| `align` | node, words | | | it gains the words, or loses them if it has them all |
| `tidy` | | | | names the variables of `(want-01 :ARG0 (boy))`, closes brackets, and indents |

Nodes have the graph's ids: `var_b` for a variable, `const_b_quant` for a constant, `w3` for a word.
An edge's head and dependent are as written and drawn. Its role may be left out to mean the first
edge between them. A role may lack its colon, and a bare `op` or `snt` gets the next number.

With `root` as the head, `attach` is `top`, and `add` makes a new top: the old one, if there is one,
goes under it by the role. A fragment is a graph in brackets, whose variables are renamed to fit.
"""

from collections.abc import Callable, Mapping

from parser_backend.graph import slot
from parser_backend.guidance import Verdict
from parser_backend.layers.amr import notation
from parser_backend.layers.amr.anchoring import aligned
from parser_backend.layers.amr.editing import edges, nodes, reifying
from parser_backend.layers.amr.editing.draft import Draft
from parser_backend.layers.amr.remarks import indented, rewrite
from parser_backend.layers.base import Edit
from parser_backend.problem import unknown_name
from parser_backend.sentence import Sentence

GESTURES: dict[str, Callable[[Draft, Edit, Sentence], None]] = {
    "add": nodes.add,
    "loose": nodes.add_loose,
    "set": nodes.set_concept,
    "delete": nodes.delete,
    "negate": nodes.negate,
    "align": nodes.align,
    "attach": edges.attach,
    "share": edges.share,
    "relabel": edges.relabel,
    "invert": edges.invert,
    "remove-edge": edges.remove_edge,
    "top": edges.set_top,
    "reify": reifying.reify,
    "dereify": reifying.dereify,
    "tidy": lambda draft, edit, sentence: None,
}


def apply(text: str, sentence: Sentence, edit: Edit) -> str:
    """
    >>> print(apply("(want-01 :ARG0 (boy))", Sentence(""), Edit("negate", ("var_w",))))
    (w / want-01 :polarity -
        :ARG0 (b / boy))
    """
    if edit.action not in GESTURES:
        raise unknown_name("action", edit.action, GESTURES)
    value = notation.read(text).require()
    if edit.action in ("align", "loose") or (edit.action == "add" and edit.nodes[1:]):
        # One written alignment would silence the aligner, so its own are written in first.
        value = aligned(value, sentence)
    draft = Draft(value)
    GESTURES[edit.action](draft, edit, sentence)
    return (indented if edit.action == "tidy" else rewrite)(text, draft.settle())


def verdict(edit: Edit, before: Mapping[str, str], after: Mapping[str, str]) -> Verdict:
    """A deleted node takes its edges along, and a move without a role leaves the role open."""
    everything = Verdict.on_all(before, after)
    if edit.action == "delete":
        return Verdict()
    if edit.action == "attach":
        attributes = ("head", "role") if edit.value else ("head",)
        return Verdict({slot(edit.nodes[0], name) for name in attributes} & after.keys())
    return everything
