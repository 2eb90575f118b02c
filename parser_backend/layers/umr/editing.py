"""Edits of a UMR, and carrying it over a change of tokens. AMR's edits work too.

| Action | Nodes | Key | Value | Effect |
|---|---|---|---|---|
| `attribute` | node | role | constant | sets it, or with no value removes it |
| `link` | node | relation | a node, a document name or a constant | links that to the node |
| `unlink` | two ends | | relation | removes the link |
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace

from parser_backend.graph import Edge, Graph, Node, slot
from parser_backend.layers.amr import editing, formatting
from parser_backend.layers.amr.draft import AmrDraft, DraftArc, DraftNode
from parser_backend.layers.amr.value import SYMBOL, Constant, name_sites, variable_id
from parser_backend.layers.base import Carried, Edit
from parser_backend.layers.umr import notation
from parser_backend.layers.umr.value import Link, Umr, document_names, prefix_of
from parser_backend.layers.umr.vocabulary import ATTRIBUTES, AUTHOR, RELATIONS, TOP
from parser_backend.problem import InputError, unknown_name
from parser_backend.retokenising import Retokenisation
from parser_backend.sentence import Sentence

_ROOT_LINK = Link("modal", TOP, ":modal", AUTHOR)


def node_of(end: str, value: Umr) -> str:
    """The id in the graph of a link's end."""
    own = variable_id(end)
    return own if end in value.graph.instances else own.replace("var_", "outer_", 1)


def with_links(graph: Graph, value: Umr) -> Graph:
    """Add the links to the sentence's graph, with a node for each end that lies outside it."""
    links = [link for link in value.links if link != _ROOT_LINK]
    ends = dict.fromkeys(end for link in links for end in link.ends)
    outer = (Node(node_of(e, value), e, "null") for e in ends if e not in value.graph.instances)
    edges = (
        Edge(
            node_of(link.source, value),
            node_of(link.target, value),
            slot(node_of(link.target, value), notation.link_id(link)),
            "secondary",
            link.relation,
        )
        for link in links
    )
    return Graph((*graph.nodes, *outer), (*graph.edges, *edges))


def apply(text: str, sentence: Sentence, edit: Edit) -> str:
    value = notation.read(text).require()
    if edit.action == "link":
        return notation.rewrite(
            text, replace(value, links=(*value.links, *_new_links(value, sentence, edit)))
        )
    if edit.action == "unlink":
        left = tuple(link for link in value.links if not _is_named(link, value, edit))
        if left == value.links:
            raise InputError(f"there is no such link `{edit.value}`")
        return notation.rewrite(text, replace(value, links=left))
    if any(node.startswith("outer_") for node in edit.nodes):
        raise InputError("this node is outside the sentence, so only its links can be changed here")
    above = notation.parts(text)[0].rstrip()
    if attribute := _as_attribute(value, edit):
        graph = _with_attribute(above, value, attribute)
    else:
        graph = editing.apply(above, sentence, edit)
    edited = notation.read(graph).require()
    if edit.action == "merge":
        first, second = (_variable(value, node) for node in edit.nodes)
        value = replace(value, links=tuple(x.renamed({first: second}) for x in value.links))
    gone = value.graph.instances.keys() - edited.graph.instances.keys()
    links = tuple(link for link in value.links if gone.isdisjoint(link.ends))
    return notation.rewrite(text, replace(edited, links=links), graph)


def _variable(value: Umr, node: str) -> str:
    found = next((each for each in value.graph.instances if variable_id(each) == node), None)
    if found is None:
        raise InputError(f"the sentence has no concept `{node}`")
    return found


def _new_links(value: Umr, sentence: Sentence, edit: Edit) -> Iterator[Link]:
    kind = next((kind for kind, relations in RELATIONS.items() if edit.key in relations), None)
    if kind is None:
        raise unknown_name("relation", edit.key, (r for each in RELATIONS.values() for r in each))
    if len(edit.nodes) != 1 or not re.fullmatch(SYMBOL, edit.value) or edit.value[0] == "#":
        raise InputError("a link needs one node, and the name of its other end")
    own = {variable_id(variable): variable for variable in value.graph.instances}
    own |= {name: variable for variable, name in document_names(value, sentence).items()}
    link = Link(kind, own.get(edit.value, edit.value), edit.key, _variable(value, edit.nodes[0]))
    if link.source == link.target:
        raise InputError("a node cannot be linked to itself")
    yield from (_ROOT_LINK, link) if link.source == AUTHOR else (link,)


def _is_named(link: Link, value: Umr, edit: Edit) -> bool:
    return link.relation == edit.value and tuple(node_of(e, value) for e in link.ends) == edit.nodes


def _as_attribute(value: Umr, edit: Edit) -> Edit | None:
    """AMR's edits would make a concept or a string of an attribute's value."""
    role = f":{edit.key.removeprefix(':')}"
    if edit.action == "attribute" or (edit.action == "add" and role in ATTRIBUTES):
        return edit._replace(nodes=edit.nodes[:1], key=role)
    if edit.action == "set":
        for site, names in zip(value.graph.sites, name_sites(value.graph), strict=True):
            is_attribute = site.role in ATTRIBUTES and isinstance(site.target, Constant)
            if site.head and is_attribute and (names.node,) == edit.nodes:
                return Edit("attribute", (variable_id(site.head.variable),), site.role, edit.value)
    return None


def _with_attribute(text: str, value: Umr, edit: Edit) -> str:
    if edit.key not in ATTRIBUTES:
        raise unknown_name("attribute", edit.key, ATTRIBUTES)
    if edit.value and edit.value not in ATTRIBUTES[edit.key]:
        raise unknown_name(f"value of `{edit.key}` called", edit.value, ATTRIBUTES[edit.key])
    draft = AmrDraft(value.graph)
    node = draft.variables[_variable(value, edit.nodes[0] if edit.nodes else "")]
    node.arcs = [arc for arc in node.arcs if arc.role != edit.key or arc.target.variable]
    if edit.value:
        node.arcs.append(DraftArc(edit.key, DraftNode(edit.value)))
    return formatting.rewrite(text, draft.settle())


def carry(value: Umr, change: Retokenisation, text: str | None) -> Carried[Umr]:
    """If the text changes, the variables take their document names, so that links to them hold."""
    if prefix_of(change.old) != prefix_of(change.new):
        value = value.renamed(document_names(value, change.old))
    carried = editing.carry(value.graph, change, None)
    here, before = carried.value.instances.keys(), value.graph.instances.keys()
    is_later_half = bool(change.images) and not change.images[0]
    result = Umr(carried.value, tuple(_staying(value.links, here, before - here, is_later_half)))
    return Carried(result, carried.choices, notation.rewrite(text, result) if text else None)


def _staying(
    links: Iterable[Link], here: Iterable[str], gone: set[str], is_later_half: bool
) -> Iterator[Link]:
    """A link between the two halves of a sentence goes to the later one."""
    for link in links:
        if gone.isdisjoint(link.ends) or (is_later_half and not set(here).isdisjoint(link.ends)):
            yield link


def join(first: tuple[Umr, Sentence], second: tuple[Umr, Sentence]) -> Carried[Umr]:
    ours, theirs = (value.renamed(document_names(value, own)) for value, own in (first, second))
    taken, names = {*ours.graph.instances, *theirs.graph.instances}, {}
    for variable in sorted(ours.graph.instances.keys() & theirs.graph.instances.keys()):
        names[variable] = next(
            n for k in range(2, len(taken) + 3) if (n := f"{variable}{k}") not in taken
        )
        taken.add(names[variable])
    theirs = theirs.renamed(names)
    joined = editing.join((ours.graph, first[1]), (theirs.graph, second[1]))
    return Carried(Umr(joined.value, (*ours.links, *theirs.links)), joined.choices)
