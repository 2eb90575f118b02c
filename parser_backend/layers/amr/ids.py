"""What the parts of an AMR are called in the layer's graph."""

import re
from collections import Counter
from functools import lru_cache
from typing import NamedTuple

from parser_backend.graph import slot
from parser_backend.layers.amr.value import Amr, Constant, Reference

CONCEPT = "concept"


class Names(NamedTuple):
    """A site's node, and the slots of the edge that leads to it."""

    node: str
    head_slot: str
    role_slot: str

    @property
    def role_feature(self) -> str:
        """Mentions and problems treat a role as a feature of the node that it leads to."""
        return self.role_slot.partition(".")[2]


def variable_id(variable: str) -> str:
    """
    >>> variable_id("b2"), variable_id("s1.w2")
    ('var_b2', 'var_s1_2e_w2')
    """
    return f"var_{_plain(variable)}"


def name_sites(value: Amr) -> list[Names]:
    """The names of each site. They stay the same while other parts are edited."""
    uses: Counter[str] = Counter()

    def distinct(name: str) -> str:
        uses[name] += 1
        return name if uses[name] == 1 else f"{name}__{uses[name]}"

    names = []
    for site in value.sites:
        head, suffix = _plain(site.head.variable) if site.head else "", ""
        if isinstance(site.target, Constant):
            node = distinct(f"const_{head}_{_plain(site.role[1:])}")
        else:
            node = variable_id(site.target.variable)
        if isinstance(site.target, Reference):
            suffix = distinct(f"{node}_{head}").removeprefix(node)
        names.append(Names(node, slot(node, f"head{suffix}"), slot(node, f"role{suffix}")))
    return names


@lru_cache(maxsize=1024)
def _plain(name: str) -> str:
    return re.sub(r"[^A-Za-z0-9]", lambda match: f"_{ord(match[0]):x}_", name)
