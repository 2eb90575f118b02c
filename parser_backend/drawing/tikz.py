"""A picture as a LaTeX document: tikz-dependency for arcs, and forest for trees and graphs.

The document compiles as it stands, and its body can be pasted into a paper.
"""

from collections.abc import Iterator, Sequence
from math import inf

import regex

from parser_backend.drawing.folding import spanning_tree
from parser_backend.drawing.relations import draw_relations
from parser_backend.drawing.scene import Scene
from parser_backend.drawing.spans import draw_spans
from parser_backend.drawing.style import SMALLEST_TEXT, Marks, printable
from parser_backend.drawing.trees import has_branches
from parser_backend.graph import Edge, Graph, Node

_ESCAPES = str.maketrans(
    {
        **{character: rf"\{character}" for character in "#$%_{}"},
        # tikz-dependency takes `\&` as the end of a word.
        "&": r"\char38{}",
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "[": "{[}",
        "]": "{]}",
    }
)
_LIGATURE = regex.compile(r"(?<=[-<>,'`!?])(?=[-<>,'`])")
_BEYOND_PDFLATEX = regex.compile(r"[^ -~¡-žȘ-ț‘’‚“”„–—…€•]|[ĦħĸĿŀŉŦŧ]")
_RIGHT_TO_LEFT = ("Arabic", "Hebrew")
_RIGHT_TO_LEFT_PHRASE = regex.compile(r"(?=.*[\p{Arabic}\p{Hebrew}])\P{Latin}+")
_POINTS_PER_UNIT = 0.7
_STYLES = {
    "link": "dotted, -",
    "member": "dotted",
    "top": "dotted, very thick",
    "conjunct": "very thick",
    "secondary": "dashed",
    "reentrancy": "dashed",
}


def write_tikz(graph: Graph, words: Sequence[str], picture: str, right_to_left: bool) -> str:
    if picture == "arcs":
        package, body = "tikz-dependency", _arcs(graph, right_to_left)
    elif picture in ("spans", "relations"):
        arrange = draw_spans if picture == "spans" else draw_relations
        package, body = "tikz", _spans(arrange(graph, words, Marks(), right_to_left, inf))
    else:
        package, body = "forest", _forest(graph, right_to_left)
    text = "\n".join(body)
    lines = [
        r"\documentclass[border=4pt]{standalone}",
        *_fonts(text),
        rf"\usepackage{{{package}}}",
        r"\begin{document}",
        text,
        r"\end{document}",
    ]
    return "\n".join([*lines, ""])


def _fonts(text: str) -> Iterator[str]:
    if not _BEYOND_PDFLATEX.search(text.replace("\n", "")):
        yield r"\usepackage[T1]{fontenc}"
        return
    yield "% Compile with xelatex, and name a font that has this script."
    yield r"\usepackage{fontspec}"
    scripts = [name for name in _RIGHT_TO_LEFT if regex.search(rf"\p{{{name}}}", text)]
    is_cjk = regex.search(r"[\p{Han}\p{Hiragana}\p{Katakana}\p{Hangul}]", text)
    font = "Noto Sans CJK SC" if is_cjk else "DejaVu Sans"
    yield rf"\setmainfont{{{font}}}" + "".join(f"[Script={name}]" for name in scripts[:1])


def _text(text: str) -> str:
    r"""
    >>> print(_text("50% of R&D -- [x]"))
    {50\% of R\char38{}D -{}- {[}x{]}}
    >>> _text("תל אביב") == "{אביב תל}"
    True
    """
    # XeTeX joins the letters of a right-to-left word, but sets the words from left to right.
    if _RIGHT_TO_LEFT_PHRASE.fullmatch(text):
        text = " ".join(reversed(text.split()))
    return "{" + _LIGATURE.sub("{}", printable(text).translate(_ESCAPES)) + "}"


def _arcs(graph: Graph, right_to_left: bool) -> Iterator[str]:
    row = [node for node in graph.nodes if node.kind != "root"][:: -1 if right_to_left else 1]
    columns = {node.id: column for column, node in enumerate(row, 1)}
    rows = [[node.label for node in row] or [""]]
    rows += [[node.caption for node in row]] * any(node.caption for node in row)
    arcs = [edge for edge in graph.edges if edge.head in columns]
    heights: dict[tuple[bool, int], int] = {}
    yield r"\begin{dependency}"
    yield r"  \begin{deptext}[column sep=1.2em]"
    for cells in rows:
        yield "    " + r" \& ".join(map(_text, cells)) + r" \\"
    yield r"  \end{deptext}"
    # Left to itself, the package makes an arc as high as it is long.
    for edge in sorted(arcs, key=lambda edge: abs(columns[edge.head] - columns[edge.dependent])):
        head, dependent = columns[edge.head], columns[edge.dependent]
        below = edge.kind == "secondary"
        gaps = [(below, gap) for gap in range(min(head, dependent), max(head, dependent))]
        level = 1 + max((heights.get(gap, 0) for gap in gaps), default=0)
        heights |= dict.fromkeys(gaps, level)
        options = f"{'edge below, ' * below}edge height={3 * level}ex"
        yield rf"  \depedge[{options}]{{{head}}}{{{dependent}}}{_text(edge.label)}"
    labels = {node.id: node.label for node in graph.nodes}
    for edge in (edge for edge in graph.edges if edge.head not in columns):
        below = edge.kind == "secondary"
        level = 1 + max((n for (side, _), n in heights.items() if side == below), default=0)
        options = f"{'edge below, ' * below}edge height={3 * level + 1}ex"
        label = _text(edge.label or labels[edge.head])
        yield rf"  \deproot[{options}]{{{columns[edge.dependent]}}}{label}"
    yield r"\end{dependency}"


def _spans(scene: Scene) -> Iterator[str]:
    """No package sets spans, so the boxes stand where they do in the other kinds of file."""
    across = -_POINTS_PER_UNIT if scene.right_to_left else _POINTS_PER_UNIT
    yield rf"\begin{{tikzpicture}}[x={across}pt, y=-{_POINTS_PER_UNIT}pt, inner sep=0pt]"
    for box in scene.boxes:
        left, right = box.x - box.width / 2, box.x + box.width / 2
        top, bottom = box.y - box.height / 2, box.y + box.height / 2
        shape = "rectangle" if box.height else "--"
        corners = f"({left:.0f},{top:.0f}) {shape} ({right:.0f},{bottom:.0f})"
        if box.pen:
            fill = {"none": "none", "white": "white"}.get(box.fill, "black!10")
            yield rf"  \draw[{box.dashes}, rounded corners=2pt, fill={fill}] {corners};"
        if box.text:
            font = r"\scriptsize" if box.size == SMALLEST_TEXT else r"\normalsize"
            base = f"({box.x:.0f},{box.y + 0.3 * box.size:.0f})"
            yield rf"  \node[anchor=base, font={font}] at {base} {_text(box.text)};"
    for line in scene.lines:
        for stroke in line.strokes:
            arrow = ", ->" * (stroke is line.strokes[-1] and line.look.arrow != "none")
            path = " -- ".join(f"({x:.0f},{y:.0f})" for x, y in stroke)
            yield rf"  \draw[{line.look.dashes}, rounded corners=2pt{arrow}] {path};"
        for text, x, y, _ in line.labels:
            yield rf"  \node[font=\scriptsize] at ({x:.0f},{y:.0f}) {_text(text)};"
    yield r"\end{tikzpicture}"


def _forest(graph: Graph, right_to_left: bool) -> Iterator[str]:
    """A spanning tree, with the other edges drawn over it."""
    nodes = {node.id: node for node in graph.nodes}
    names = {node.id: f"n{number}" for number, node in enumerate(graph.nodes)}
    children, phrases = spanning_tree(graph), has_branches(graph)
    in_tree = {edge for edges in children.values() for edge in edges}
    others = [edge for edge in graph.edges if edge not in in_tree]
    named = {end for edge in others for end in (edge.head, edge.dependent)}
    order = {node.id: place for place, node in enumerate(graph.nodes)}
    dependents = {edge.dependent for edge in in_tree}
    tops = [Edge("", node, "") for node in nodes if node not in dependents]

    yield r"\begin{forest}"
    look = (
        "parent anchor=south, child anchor=north, s sep=0.6em"
        if phrases
        else "draw, rounded corners, edge=->, l sep=3em, s sep=2em"
    )
    yield f"  for tree={{align=center, {look}{', reversed' * right_to_left}}}"
    waiting: list[tuple[Edge | None, int]] = [(top, 1) for top in reversed(tops)]
    lines = []
    if len(tops) != 1:
        lines.append("  [, phantom")
        waiting = [(None, 0), *((top, 2) for top, _ in waiting)]
    while waiting:
        edge, depth = waiting.pop()
        if edge is None:
            lines[-1] += "]"
            continue
        node = nodes[edge.dependent]
        options = [*[f"name={names[node.id]}"] * (node.id in named), *_options(edge)]
        lines.append("  " * depth + ", ".join([f"[{_content(node, phrases)}", *options]))
        below = sorted(children[node.id], key=lambda edge: order[edge.dependent], reverse=True)
        waiting += [(None, 0), *((child, depth + 1) for child in below)]
    yield from lines
    for edge in others:
        style = _STYLES.get(edge.kind, "solid")
        route = "loop right" if edge.head == edge.dependent else "bend left=30"
        head, dependent = names[edge.head], names[edge.dependent]
        yield rf"  \draw[->, {style}] ({head}) to[{route}] {_edge_label(edge)} ({dependent});"
    yield r"\end{forest}"


def _content(node: Node, phrases: bool) -> str:
    lines = [node.label, node.caption][:: -1 if phrases else 1] if node.caption else [node.label]
    return "{" + r"\\".join(map(_text, lines)) + "}" if len(lines) > 1 else _text(node.label)


def _options(edge: Edge) -> Iterator[str]:
    if edge.kind in _STYLES:
        yield f"edge+={{{_STYLES[edge.kind]}}}"
    if edge.label:
        yield f"edge label={{{_edge_label(edge)}}}"


def _edge_label(edge: Edge) -> str:
    look = r"pos=0.6, fill=white, inner sep=1pt, font=\scriptsize"
    return f"node[{look}]{_text(edge.label)}" if edge.label else ""
