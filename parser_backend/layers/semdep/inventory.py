"""The labels that a new corpus starts with: DM's commonest, and those of enhanced UD."""

from parser_backend.layers.ud.inventory import DEPRELS

_ENHANCED = {label: meaning for label, meaning in DEPRELS.items() if label != "root"} | {
    "nsubj:xsubj": "subject that an open complement takes from above",
    "ref": "from a nominal to the relative word that stands for it",
}
_DM = {
    "ARG1": "first argument, such as a subject or what is modified",
    "ARG2": "second argument, such as an object",
    "ARG3": "third argument, such as a recipient",
    "BV": "from a determiner to the noun that it quantifies",
    "poss": "from a possessor to what is possessed",
    "loc": "a place or a time without a preposition",
    "neg": "from a negation to what it negates",
    "mwe": "between the words of a fixed expression",
}

INVENTORY: dict[str, dict[str, str]] = {"label": _DM | _ENHANCED, "sense": {}}
