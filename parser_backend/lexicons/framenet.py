"""FrameNet 1.5 and 1.7: the files in `frame/`, and `frRelation.xml`."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from xml.etree.ElementTree import Element

from parser_backend.lexicons.base import (
    EVOKER,
    Entry,
    Example,
    LexiconRole,
    MarkedText,
    Relation,
    Sense,
    Standing,
    lemmas_of,
    stretches_of,
)

_TAG = re.compile(r"<(/?)([a-z-]+)(?:\s+name\s*=\s*\"([^\"<>]*)\")?\s*/?>")
_COMMENT = re.compile(r"<!--.*?(?:-->|\Z)", re.DOTALL)
_EXAMPLE = re.compile(r"<ex>(.*?)(?:</ex>|(?=<ex>)|\Z)", re.DOTALL)


def _read_definition(
    markup: str, title: str, full_names: Mapping[str, str]
) -> tuple[str, list[Example]]:
    """Split a definition into prose and examples.

    `full_names` has the roles, by lower-case abbreviation.

    >>> markup = 'A <fen>Sleeper</fen> naps. <ex><fex name="slp">Kim</fex> <t>dozed</t>.</ex>'
    >>> prose, [example] = _read_definition(markup, "", {"slp": "Sleeper"})
    >>> prose, [tuple(stretch) for stretch in example.stretches]
    ('A Sleeper naps.', [('Kim', 'Sleeper'), ('dozed', '*'), ('.', '')])
    """
    markup = _COMMENT.sub("", markup)
    prose = " ".join(_TAG.sub("", _EXAMPLE.sub(" ", markup)).split())
    examples = (_stretches(example, full_names) for example in _EXAMPLE.findall(markup))
    return prose, [Example(title, stretches) for stretches in examples if stretches]


def _stretches(markup: str, full_names: Mapping[str, str]) -> tuple[MarkedText, ...]:
    """Split an example's markup into text with roles. Of nested roles, the innermost is kept."""
    pieces, open_roles, start = [], [""], 0
    for tag in _TAG.finditer(markup):
        pieces.append(MarkedText(markup[start : tag.start()], open_roles[-1]))
        start = tag.end()
        closes, kind, name = tag.groups("")
        if kind not in {"fex", "t", "target"}:
            continue
        if not closes:
            open_roles.append(full_names.get(name.lower(), name) if kind == "fex" else EVOKER)
        elif len(open_roles) > 1:
            open_roles.pop()
    pieces.append(MarkedText(markup[start:], open_roles[-1]))
    return stretches_of([text for text, _ in pieces], [role for _, role in pieces], between="")


URL = "https://raw.githubusercontent.com/nltk/nltk_data/gh-pages/packages/corpora/framenet_v17.zip"

_STANDINGS: dict[str, Standing] = {
    "Core": "core",
    "Core-Unexpressed": "core-unexpressed",
    "Peripheral": "peripheral",
    "Extra-Thematic": "extra-thematic",
}
_EDITING_HISTORY = "ReFraming_Mapping"
# What each kind of relation says of the child, and of the parent.
_WORDINGS = {
    "Inheritance": ("Inherits from", "Inherited by"),
    "Perspective_on": ("Perspective on", "Perspectivized in"),
    "Using": ("Uses", "Used by"),
    "Subframe": ("Subframe of", "Has the subframes"),
    "Precedes": ("Preceded by", "Precedes"),
    "Causative_of": ("Has the causative", "Causative of"),
    "Inchoative_of": ("Has the inchoative", "Inchoative of"),
    "Metaphor": ("Metaphor with the source", "Source of the metaphors"),
    "See_also": ("See also", "See also"),
}


def read(root: Element) -> Iterator[tuple[Entry, list[Example]]]:
    """Read the entries of a FrameNet file.

    An example's title is the element that it illustrates, and empty for the whole frame.
    """
    if root.tag != "frame" or not root.get("name"):
        return
    elements = root.findall("FE[@name]")
    full_names = _full_names(elements)
    gloss, examples = _read_definition(root.findtext("definition", ""), "", full_names)
    roles = []
    for element in elements:
        markup = element.findtext("definition", "")
        description, shown = _read_definition(markup, element.attrib["name"], full_names)
        roles.append(_role(element, description))
        examples += shown
    senses = tuple(map(_sense, root.iterfind("lexUnit[@name]")))
    units = tuple(dict.fromkeys(sense.unit for sense in senses))
    core_sets = tuple(_names(members, "memberFE") for members in root.iterfind("FEcoreSet"))
    name, lemmas = root.attrib["name"], lemmas_of(units)
    yield Entry(name, gloss, lemmas, tuple(roles), units, core_sets, senses, _id(root)), examples


def relations(root: Element) -> Iterator[Relation]:
    for kind in root.iterfind("frameRelationType[@name]"):
        if kind.attrib["name"] != _EDITING_HISTORY:
            for link in kind.iterfind("frameRelation[@superFrameName][@subFrameName]"):
                parent, child = link.attrib["superFrameName"], link.attrib["subFrameName"]
                yield Relation(kind.attrib["name"], parent, child)


def neighbours(name: str, related: Iterable[Relation]) -> dict[str, list[str]]:
    """Group the frames that are related to one by the kind of relation.

    >>> neighbours("Giving", [Relation("Using", "Giving", "Offering")])
    {'Used by': ['Offering']}
    """
    found = defaultdict(list)
    for kind, parent, child in related:
        of_child, of_parent = _WORDINGS.get(kind, (kind, kind))
        found[of_child if child == name else of_parent].append(parent if child == name else child)
    known = [wording for pair in _WORDINGS.values() for wording in pair if wording in found]
    return {wording: found[wording] for wording in [*known, *found]}


def _role(element: Element, description: str) -> LexiconRole:
    standing = _STANDINGS.get(element.get("coreType", ""), "peripheral")
    requires, excludes = _names(element, "requiresFE"), _names(element, "excludesFE")
    return LexiconRole(
        element.attrib["name"], description, standing, requires, excludes, _id(element)
    )


def _sense(unit: Element) -> Sense:
    definition = " ".join(unit.findtext("definition", "").split())
    return Sense(unit.attrib["name"], re.sub(r"^(COD|FN) ?: ?", "", definition), _id(unit))


def _full_names(elements: list[Element]) -> dict[str, str]:
    """Map lower-case abbreviations and names, as examples use them, to the elements' names."""
    return {
        element.get(attribute, "").lower(): element.attrib["name"]
        for attribute in ("abbrev", "name")
        for element in elements
    }


def _names(parent: Element, tag: str) -> tuple[str, ...]:
    return tuple(child.attrib["name"] for child in parent.iterfind(f"{tag}[@name]"))


def _id(element: Element) -> int:
    number = element.get("ID", "")
    return int(number) if number.isdecimal() and len(number) < 10 else 0
