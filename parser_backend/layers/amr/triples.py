"""What an AMR says, however it is laid out."""

from typing import NamedTuple

from parser_backend.layers.amr.roles import orient
from parser_backend.layers.amr.value import Amr, Constant, Site


class Triple(NamedTuple):
    source: str
    role: str
    target: str


def relation_at(site: Site) -> Triple | None:
    """The relation between two variables that a site states, with any inversion undone."""
    if site.head is None or isinstance(site.target, Constant):
        return None
    role, is_reversed = orient(site.role)
    ends = site.head.variable, site.target.variable
    return Triple(ends[is_reversed], role, ends[not is_reversed])


def relations(value: Amr) -> list[Triple]:
    """Each one once, in the order of the text."""
    return list(dict.fromkeys(filter(None, map(relation_at, value.sites))))


def attributes(value: Amr) -> list[Triple]:
    """Each constant once, as it is written, with its variable and role."""
    found = (
        Triple(site.head.variable, site.role, site.target.text)
        for site in value.sites
        if site.head and isinstance(site.target, Constant)
    )
    return list(dict.fromkeys(found))
