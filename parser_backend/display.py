"""An item or an annotation as a picture file, in a notebook, and as a NetworkX graph."""

import atexit
from base64 import b64encode
from functools import cache
from html import escape
from typing import TYPE_CHECKING

from parser_backend.graph import Graph
from parser_backend.item import Annotation, Item
from parser_backend.layers import get_layer
from parser_backend.problem import InputError
from parser_backend.sentence import Sentence

if TYPE_CHECKING:
    import networkx

    from parser_backend.drawing.renderer import Renderer

NOTEBOOK_WIDTH = 640


def draw(
    subject: Item | Annotation,
    layer: str | None = None,
    *,
    format: str = "svg",
    picture: str | None = None,
    width: float | None = None,
) -> bytes:
    """Draw an annotation, or an item's on `layer`, as `svg`, `pdf`, `png`, `dot` or `tex`.

    The words are on one row, unless they wrap at `width` points.
    """
    from parser_backend.drawing import pictures

    annotation, sentence, graph = _graph_of(subject, layer)
    kind = get_layer(annotation.layer).editor().picture(picture)
    return pictures.draw(_renderer(), graph, sentence.words, kind, format, width=width)


def to_networkx(subject: Item | Annotation, layer: str | None) -> "networkx.MultiDiGraph[str]":
    import networkx

    annotation, sentence, graph = _graph_of(subject, layer)
    made: networkx.MultiDiGraph[str] = networkx.MultiDiGraph()
    made.graph.update(layer=annotation.layer, text=sentence.text)
    for node in graph.nodes:
        own = {"label": node.label, "kind": node.kind, "words": node.words}
        made.add_nodes_from([(node.id, {**node.features, **own})])
    for edge in graph.edges:
        made.add_edge(edge.head, edge.dependent, label=edge.label, kind=edge.kind)
    return made


def notebook_svg(annotation: Annotation) -> str | None:
    """None, which has a notebook show the `repr`, if there is nothing that can be drawn."""
    try:
        return draw(annotation, width=NOTEBOOK_WIDTH).decode()
    except InputError:
        return None


def notebook_html(item: Item) -> str:
    """The sentence and its pictures. They are images, since viewers strip inline SVG."""
    parts = [f'<p dir="auto">{escape(item.sentence.text)}</p>']
    for annotation in item.annotations:
        title = escape(get_layer(annotation.layer).title)
        parts.append(f"<p><b>{title}</b>{', predicted' * annotation.predicted}</p>")
        if svg := notebook_svg(annotation):
            source = f"data:image/svg+xml;base64,{b64encode(svg.encode()).decode()}"
            parts.append(f'<img alt="Picture of the {title} annotation" src="{source}">')
        else:
            parts.append("<p>It is unreadable, or too large to draw.</p>")
    return "\n".join(parts)


def _graph_of(subject: Item | Annotation, layer: str | None) -> tuple[Annotation, Sentence, Graph]:
    annotations = subject.annotations if isinstance(subject, Item) else (subject,)
    layers = list(dict.fromkeys(annotation.layer for annotation in annotations))
    has = ", ".join(f"`{name}`" for name in layers) or "none"
    if layer is None and len(layers) > 1:
        raise InputError(f"name one of this sentence's layers: {has}")
    found = [annotation for annotation in annotations if layer in (None, annotation.layer)]
    if not found:
        raise InputError(f"there is no annotation on {f'`{layer}`' if layer else 'any layer'} here")
    annotation = found[-1]
    if annotation.sentence is None:
        raise InputError("this annotation has no sentence: put it in an `Item` first")
    if annotation.value is None:
        raise InputError(f"the annotation on `{annotation.layer}` cannot be read")
    graph = get_layer(annotation.layer).graph(annotation.value, annotation.sentence)
    return annotation, annotation.sentence, graph


@cache
def _renderer() -> "Renderer":
    from parser_backend.drawing.renderer import Renderer

    renderer = Renderer()
    atexit.register(renderer.close)
    return renderer
