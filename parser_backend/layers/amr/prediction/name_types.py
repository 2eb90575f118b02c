"""The concepts that AMR's guidelines allow as the type of a name, by class of entity."""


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
