"""Named entities: AMR's types of them, and the choices of a type and a `:wiki` for a name."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple, Self

from parser_backend.layers.amr import roles
from parser_backend.layers.amr.lexical_cues import PLACES
from parser_backend.layers.amr.value import (
    Constant,
    Instance,
    Target,
    is_concept,
    quote,
    unquote,
)
from parser_backend.layers.base import Suggestion

_TYPES = {
    "PER": "person family animal",
    "ORG": """organization company government-organization military criminal-organization
        political-party market-sector school university research-institute team league
        newspaper magazine journal publication""",
    "LOC": """location country city state province county territory city-district local-region
        country-region world-region continent ocean sea lake river gulf bay strait canal peninsula
        mountain volcano valley canyon island desert forest moon planet star constellation facility
        airport station port tunnel bridge road railway-line building theater museum palace hotel
        worship-place market sports-facility park zoo amusement-park""",
    "": """product event work-of-art language nationality ethnic-group regional-group
        religious-group political-movement incident natural-disaster earthquake war conference game
        festival vehicle ship aircraft aircraft-type spaceship car-make picture music show
        broadcast-program book natural-object award law court-decision treaty music-key
        musical-note food-dish writing-script variable program molecular-physical-entity
        small-molecule protein protein-family protein-segment amino-acid macro-molecular-complex
        enzyme nucleic-acid pathway gene dna-sequence cell cell-line species taxon disease
        medical-condition thing""",
}
CLASS_OF_TYPE = {kind: group for group, kinds in _TYPES.items() for kind in kinds.split()}
"""Each of AMR's entity types, with the entity layer's class for it, if it has one."""

TYPE_OF_CLASS = {group: kinds.split()[0] for group, kinds in _TYPES.items() if group}

_COMMON = """person organization company government-organization country city state continent
world-region location university team product publication work-of-art event language thing"""
COMMON_TYPES = tuple(_COMMON.split())


class NamedEntity(NamedTuple):
    """A type, the parts of a name, and a `:wiki` as it is written, or else empty."""

    type: str
    parts: tuple[str, ...]
    wiki: str = ""

    @classmethod
    def of(cls, node: Target) -> Self | None:
        if not isinstance(node, Instance):
            return None
        below = {branch.role: branch.target for branch in reversed(node.branches)}
        if not isinstance(name := below.get(":name"), Instance):
            return None
        parts = sorted(
            (place, unquote(branch.target.text))
            for branch in name.branches
            if (place := roles.numbering(branch.role)) and isinstance(branch.target, Constant)
        )
        wiki = below.get(":wiki")
        title = wiki.text if isinstance(wiki, Constant) else ""
        return cls(node.concept, tuple(part for _, part in parts), title)

    @classmethod
    def spelled(cls, forms: Sequence[str]) -> Self:
        """The entity that some words name. Its type is empty unless it is a well-known place."""
        place = PLACES.get(" ".join(forms))
        return cls(place.kind, tuple(place.name.split())) if place else cls("", tuple(forms))

    @property
    def name(self) -> str:
        return " ".join(self.parts)

    def fragment(self) -> str:
        """Write the entity as PENMAN without variables.

        >>> NamedEntity("city", ("La", "Paz"), "-").fragment()
        '(city :wiki - :name (name :op1 "La" :op2 "Paz"))'
        """
        parts = " ".join(f":op{n} {quote(part)}" for n, part in enumerate(self.parts, 1))
        return f"({self._heading} :name (name {parts}))"

    def suggestion(self, hint: str) -> Suggestion:
        return Suggestion(self._heading, hint, self.fragment())

    @property
    def _heading(self) -> str:
        return f"{self.type} :wiki {self.wiki}" if self.wiki else self.type


def name_choices(
    current: NamedEntity, earlier: Sequence[NamedEntity], typed: str
) -> Iterator[Suggestion]:
    """Suggest a type and a `:wiki` together: first what the corpus gave this name, or a longer one.

    `typed` is the start of a type, and then perhaps a title or `-`.

    >>> paris = NamedEntity("person", ("Paris",))
    >>> next(name_choices(paris, [], "city Paris, Texas")).label
    'city :wiki "Paris,_Texas"'
    """
    start, *title = (part for part in typed.split() or [""] if part != ":wiki")
    wiki = _wiki(" ".join(title))
    own = set(map(str.casefold, current.parts))
    uses = Counter(each for each in earlier if own <= set(map(str.casefold, each.parts)))
    # Someone who opens the list wants a change, and one of the uses may be this very sentence.
    ranked = sorted(uses.most_common(), key=lambda use: (use[0] == current, len(use[0].parts)))
    for entity, count in ranked:
        if entity.type.startswith(start) and entity.wiki.startswith(wiki.removesuffix('"')):
            whose = "" if len(entity.parts) == len(current.parts) else f", for “{entity.name}”"
            yield entity._replace(parts=current.parts).suggestion(f"{count}× in this corpus{whose}")
    known = filter(None, (current.type, *COMMON_TYPES, *CLASS_OF_TYPE))
    types = sorted((kind for kind in known if kind.startswith(start)), key=start.__ne__)
    for rank, kind in enumerate([*types, start] if is_concept(start) else types):
        entity = current._replace(type=kind, wiki=wiki or current.wiki)
        yield entity.suggestion("as it is" if entity == current else "")
        if rank == 0 and not wiki:
            yield entity._replace(wiki=_wiki(current.name)).suggestion("the name as the title")
            yield entity._replace(wiki="-").suggestion("Wikipedia has no page on it")


def _wiki(title: str) -> str:
    bare = title.strip('"')
    return bare if bare in ("", "-") else quote(bare.replace(" ", "_"))
