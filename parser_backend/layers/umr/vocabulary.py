"""UMR's roles, attributes and document-level relations, with what they mean."""

from parser_backend.layers.amr import roles

RENAMED_ROLES = {
    ":accompanier": ":companion",
    ":beneficiary": ":affectee",
    ":destination": ":goal",
    ":li": ":list-item",
    ":location": ":place",
    ":poss": ":possessor",
    ":time": ":temporal",
}
"""AMR's roles that have another name in UMR."""

_STRENGTHS = {
    f"{strength}-{polarity}": f"{adverb} {fact}"
    for strength, adverb in (("full", "surely"), ("partial", "probably"), ("neutral", "possibly"))
    for polarity, fact in (("affirmative", "so"), ("negative", "not so"))
}

ATTRIBUTES = {
    ":aspect": {
        "state": "nothing changes",
        "activity": "goes on, and is not said to end",
        "performance": "ends with a result",
        "endeavor": "ends without a result",
        "habitual": "happens regularly",
        "process": "an event, of which no more is known",
        **dict.fromkeys(("generic", "imperfective", "perfective", "atelic-process"), ""),
        **dict.fromkeys(("inceptive", "iterative", "semelfactive"), ""),
        **{f"{kind}-state": "" for kind in ("reversible", "irreversible", "inherent", "point")},
        **{
            f"{k}-{end}": "" for k in ("directed", "undirected") for end in ("activity", "endeavor")
        },
        **{f"{kind}-accomplishment": "" for kind in ("incremental", "nonincremental")},
        **{f"{k}directed-achievement": "" for k in ("", "reversible-", "irreversible-")},
    },
    ":modal-strength": _STRENGTHS,
    ":refer-person": dict.fromkeys(
        ("1st", "2nd", "3rd", "4th", "non-1st", "non-3rd", "1st-inclusive", "1st-exclusive"), ""
    ),
    ":refer-number": dict.fromkeys(
        ("singular", "plural", "dual", "trial", "paucal", "non-singular", "greater-plural"), ""
    ),
}
"""The roles whose values are bare constants, with those values."""

ROLES = {
    **{RENAMED_ROLES.get(role, role): meaning for role, meaning in roles.MEANINGS.items()},
    ":aspect": "how the event unfolds in time",
    ":modal-strength": "how sure the author is of the event",
    ":refer-person": "grammatical person",
    ":refer-number": "grammatical number",
    ":refer-definiteness": "`class` for a generic reference",
    ":actor": "who does it",
    ":undergoer": "what it changes",
    ":theme": "what is moved or described",
    ":recipient": "who gets it",
    ":experiencer": "who feels or perceives",
    ":stimulus": "what is felt or perceived",
    ":force": "a lifeless cause",
    ":causer": "who makes another do it",
    ":start": "where a motion begins",
    ":material": "what it is made of",
    ":group": "what it is a group of",
    ":reason": "someone's motive",
    ":result": "what comes of it",
    ":quote": "the saying that reports it",
    ":modal-predicate": "the wish or belief that it depends on",
    ":vocative": "who is addressed",
    ":color": "its colour",
    ":size": "its size",
    ":substitute": "instead of",
    ":subtraction": "except for",
    ":apprehensive": "lest",
    ":pure-addition": "as well as",
    ":concessive-condition": "even if",
    ":other-role": "no other role fits",
}

RELATIONS = {
    "temporal": {
        ":before": "the second is earlier than the first",
        ":after": "the second is later than the first",
        ":overlap": "they share some time",
        ":contained": "the second lies within the first",
        ":contains": "the first includes the second",
        ":depends-on": "the second's time is told from the first",
    },
    "modal": {
        **{f":{name}": f"to the first, the second is {it}" for name, it in _STRENGTHS.items()},
        ":unspecified": "the first does not say how sure the second is",
        ":modal": "from `root` to a source",
    },
    "coref": {
        ":same-entity": "they are the same entity",
        ":same-event": "they are the same event",
        ":subset-of": "one is a part of the other",
    },
}

AUTHOR, TOP, NOW = "author", "root", "document-creation-time"
CONSTANTS = {
    "temporal": (
        *(NOW, "past-reference", "present-reference", "future-reference"),
        TOP,
    ),
    "modal": (AUTHOR, "null-conceiver", TOP, "purpose", "have-condition"),
    "coref": (),
}
"""What a link of each kind may name besides a node."""
