"""The concepts that may be the type of a name, and what a name's context says of its type."""

from math import exp

from parser_backend.layers.amr.prediction.constructions import appositions
from parser_backend.layers.amr.prediction.first_pass import FirstPass
from parser_backend.model.guesses import Odds
from parser_backend.model.semantic.syntax import Syntax
from parser_backend.model.semantic.words import ContentSpan


def _set(concepts: str) -> frozenset[str]:
    return frozenset(concepts.split())


TYPES_BY_CLASS = {
    "PER": _set("person family animal"),
    "ORG": _set(
        """organization company government-organization military criminal-organization
        political-party market-sector school university research-institute team league newspaper"""
    ),
    "LOC": _set(
        """location city city-district county state province territory country local-region
        country-region world-region continent ocean sea lake river gulf bay strait canal peninsula
        mountain volcano valley canyon island desert forest moon planet star constellation facility
        airport station port tunnel bridge road railway-line building theater museum palace hotel
        worship-place market sports-facility park zoo amusement-park"""
    ),
}
"""By the classes of the entities layer."""

GENERAL_TYPES = {"PER": "person", "ORG": "organization", "LOC": "location"}

NAME_TYPES = frozenset().union(*TYPES_BY_CLASS.values()) | _set(
    """language nationality ethnic-group regional-group religious-group political-movement event
    incident natural-disaster earthquake war conference game festival product vehicle ship aircraft
    aircraft-type spaceship car-make work-of-art picture music show broadcast-program publication
    book magazine journal natural-object award law court-decision treaty music-key musical-note
    food-dish writing-script variable program thing disease medical-condition species taxon"""
)

_ALSO_CALLED = {
    word: concept
    for concept, words in {
        "company": "inc inc. corp corp. corporation co. ltd ltd. llc plc airlines firm",
        "government-organization": "ministry department agency court commission parliament",
        "law": "act amendment",
        "mountain": "mount mt. mountains",
        "city": "town village capital",
        "road": "street avenue highway",
        "political-party": "party",
        "university": "college",
        "worship-place": "cathedral mosque temple",
    }.items()
    for word in words.split()
}

_BY_CONTEXT, _BY_CLASS = 5.0, 1.5
"""Added to a type's log probability: if the words state it, and if it suits the entity's class."""
_UNLISTED = 0.01
"""The probability with which a stated type starts, if the network gives it less."""


def weigh_types(odds: Odds, syntax: Syntax, first: FirstPass, name: ContentSpan) -> Odds:
    """Correct the network's probabilities of a name's types, by its words and its entity class."""
    tags, weights = first.entities[syntax.head_of(name)], dict(odds)
    classes = {x: tags.get(f"B-{x}", 0) + tags.get(f"I-{x}", 0) for x in TYPES_BY_CLASS}
    if stated := stated_type(syntax, name):
        # People are called King and Park too.
        lead = _BY_CONTEXT * (1 - max(classes["PER"], odds.get("person", 0)))
        weights[stated] = max(weights.get(stated, 0), _UNLISTED) * exp(lead)
    for name_class, types in TYPES_BY_CLASS.items():
        for concept in types.intersection(weights):
            weights[concept] *= exp(_BY_CLASS * classes[name_class])
    scale = sum(odds.values()) / sum(weights.values()) if odds else 1
    return {concept: weight * scale for concept, weight in weights.items()}


def stated_type(syntax: Syntax, name: ContentSpan) -> str | None:
    """Find a type in what the name is said to be, or else in its last or first word."""
    head = syntax.head_of(name)
    parent, dependency = syntax.parents[head], syntax.dependencies[head]
    nouns = [one + other - head for one, other in appositions(syntax) if head in (one, other)]
    if dependency == "nsubj" and parent in syntax.dependent_by("cop"):
        nouns.append(parent)
    nouns = [word for word in nouns if syntax.word_classes[word] == "NOUN"]
    if len(name.places) > 1:
        nouns += [name.stop - 1, name.start]
    for word in nouns:
        concept = _ALSO_CALLED.get(syntax.lemmas[word], syntax.lemmas[word])
        opens = word == name.start and word != head
        if concept in (TYPES_BY_CLASS["LOC"] if opens else NAME_TYPES) and concept != "thing":
            return concept
    return None
