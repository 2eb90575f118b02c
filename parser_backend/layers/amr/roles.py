"""AMR's roles: what they mean, how they are inverted, and the concepts that reify them."""

import re
from collections.abc import Container
from itertools import count
from typing import NamedTuple

from penman.models import amr

ROLE = "role"
"""The name of the label set of roles."""

MEANINGS = {
    ":mod": "modifier",
    ":time": "when",
    ":location": "where",
    ":polarity": "negation, as `-`",
    ":name": "its name",
    ":quant": "how many, how much",
    ":degree": "to what degree",
    ":domain": "what this is said of",
    ":poss": "possessor",
    ":manner": "how",
    ":part": "a part of it",
    ":purpose": "what for",
    ":condition": "if",
    ":topic": "what about",
    ":mode": "imperative or expressive",
    ":accompanier": "with whom",
    ":age": "how old",
    ":beneficiary": "for whom",
    ":cause": "why: short for `cause-01`",
    ":concession": "although",
    ":consist-of": "what it is made of",
    ":cost": "price: short for `cost-01`",
    ":destination": "where to",
    ":direction": "which way",
    ":duration": "for how long",
    ":employed-by": "employer: short for `have-org-role-91`",
    ":example": "such as",
    ":extent": "how far",
    ":frequency": "how often",
    ":instrument": "with what",
    ":li": "its mark in a list",
    ":meaning": "short for `mean-01`",
    ":medium": "in what language or channel",
    ":ord": "its place in an order",
    ":path": "by what route",
    ":polite": "politeness, as `+`",
    ":range": "the stretch that an ordinal counts within",
    ":role": "office: short for `have-org-role-91`",
    ":scale": "the scale of a quantity",
    ":source": "where from",
    ":subevent": "an event within it",
    ":subset": "some of them: short for `include-91`",
    ":superset": "out of: short for `include-91`",
    ":unit": "the unit of a quantity",
    ":value": "the value of an entity",
    ":wiki": "its Wikipedia title, or `-`",
    ":calendar": "the calendar of a date",
    ":century": "the century of a date",
    ":day": "the day of the month",
    ":dayperiod": "morning, evening or night",
    ":decade": "the decade of a date",
    ":era": "the era of a date",
    ":month": "the number of the month",
    ":quarter": "the quarter of the year",
    ":season": "the season of a date",
    ":timezone": "the zone of a time",
    ":weekday": "the day of the week",
    ":year": "the year of a date",
    ":year2": "the second year of a span",
}

_CORE = re.compile(r":ARG[0-9]")
_NUMBERED = re.compile(r"(:op|:snt)([0-9]{1,4})")
_OPEN_ENDED = re.compile(r":(prep|conj)-[a-z-]+")
_NOT_INVERSES = (":consist-of", ":prep-on-behalf-of", ":prep-out-of", ":prep-instead-of")
_OPPOSITES = {":mod": ":domain", ":domain": ":mod"}


class Reification(NamedTuple):
    """The concept that reifies a role: `x role y` is `(concept head_role x dependent_role y)`."""

    role: str
    concept: str
    head_role: str
    dependent_role: str


REIFICATIONS = tuple(Reification(*map(str, row)) for row in amr.reifications)


def is_inverse(role: str) -> bool:
    return role.endswith("-of") and role not in _NOT_INVERSES and role != ":-of"


def base_of(role: str) -> str:
    """The role without its inversion.

    >>> base_of(":ARG0-of"), base_of(":consist-of")
    (':ARG0', ':consist-of')
    """
    return role.removesuffix("-of") if is_inverse(role) else role


def invert(role: str) -> str:
    """The role in the other direction.

    >>> [invert(role) for role in (":ARG0", ":ARG0-of", ":consist-of", ":mod")]
    [':ARG0-of', ':ARG0', ':consist-of-of', ':domain']
    """
    return base_of(role) if is_inverse(role) else _OPPOSITES.get(role, f"{role}-of")


def orient(role: str) -> tuple[str, bool]:
    """Normalise a role's direction: return the base role, and whether its ends are swapped.

    >>> orient(":ARG1-of"), orient(":domain")
    ((':ARG1', True), (':mod', True))
    """
    base = base_of(role)
    return (":mod", not is_inverse(role)) if base == ":domain" else (base, is_inverse(role))


def is_core(role: str) -> bool:
    return bool(_CORE.fullmatch(role))


def numbering(role: str) -> tuple[str, int] | None:
    """Split an `:op` or `:snt` role into its series and number. None for other roles.

    >>> numbering(":op2")
    (':op', 2)
    """
    return (match[1], int(match[2])) if (match := _NUMBERED.fullmatch(role)) else None


def next_in_series(series: str, taken: Container[str]) -> str:
    """Return the first role of a numbered series that is not taken.

    >>> next_in_series(":op", [":op1", ":op3"])
    ':op2'
    """
    return next(role for number in count(1) if (role := f"{series}{number}") not in taken)


def respell(typed: str) -> str:
    """Normalise the colon and the case of a typed role.

    >>> respell("arg0-OF"), respell(":Time")
    (':ARG0-of', ':time')
    """
    return re.sub(r"^:arg(?=[0-9])", ":ARG", f":{typed.strip().removeprefix(':').lower()}")


def is_listable(role: str) -> bool:
    """Whether a corpus's label set may list this role.

    Numbered roles belong to AMR itself, so a corpus's label set does not list them.
    """
    return not is_core(role) and not numbering(role)


def is_standard(role: str) -> bool:
    return role in MEANINGS or bool(_OPEN_ENDED.fullmatch(role)) or not is_listable(role)
