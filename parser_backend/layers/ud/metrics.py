"""What the scorer of the CoNLL 2018 shared task counts."""

from collections.abc import Collection

from parser_backend.layers.base import Claim
from parser_backend.layers.ud.features import split_features
from parser_backend.layers.ud.inventory import FEATS, universal
from parser_backend.layers.ud.value import BLANK, Analysis, Row

METRICS = ("upos", "xpos", "feats", "lemma", "uas", "las")

# These features became universal after the shared task, so its scorer passes over them.
_LATER_FEATURES = {"Clusivity", "Deixis", "DeixisRef", "ExtPos", "Typo"}
_SCORED_FEATURES = {item.partition("=")[0] for item in FEATS} - _LATER_FEATURES


def claims(value: Analysis) -> dict[str, list[Claim]]:
    """Subtypes and language-specific features do not count. An untouched word claims nothing."""
    found: dict[str, list[Claim]] = {metric: [] for metric in METRICS}
    for word, row in enumerate(value.words):
        if row == Row(misc=row.misc):
            continue
        feats = (f for f in split_features(row.feats) if f.partition("=")[0] in _SCORED_FEATURES)
        found["upos"].append(Claim((word,), row.upos))
        found["xpos"].append(Claim((word,), row.xpos))
        found["feats"].append(Claim((word,), "|".join(sorted(feats))))
        found["lemma"].append(Claim((word,), row.lemma))
        if row.head is not None and row.head <= len(value.words):
            arc = (word, row.head - 1) if row.head else (word,)
            found["uas"].append(Claim(arc))
            found["las"].append(Claim(arc, universal(row.deprel)))
    return found


def excuse_lemmas(gold: Collection[Claim], found: Collection[Claim]) -> list[Claim]:
    """Where the gold standard gives no lemma, any lemma is right."""
    blank = {claim.words: claim for claim in gold if claim.label == BLANK}
    return [blank.get(claim.words, claim) for claim in found]
