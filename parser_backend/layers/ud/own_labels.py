"""The labels that a file brings to a corpus: all that it uses, but for misspellings of UD's."""

from collections.abc import Collection

import regex

from parser_backend.layers.ud.inventory import DEPRELS, FEATS, UPOS, universal
from parser_backend.layers.ud.value import BLANK, UdAnalysis, split_features

_OF_OTHER_SCHEMES = {
    *("ART", "CONJ", "PRT", "PUNC", "ROOT", "acomp", "comp", "dobj", "mod", "obj1", "obj2"),
    *("pcomp", "pobj", "punc", "subj", "tmod", "udep", "vmod", "npmod", "ncmod", "xsubj"),
}
"""Labels of UD 1, SUD, Stanford's and others that are one letter away from UD's."""

_FEATURES = {feature.lower(): feature for feature in FEATS}


def own_labels(value: UdAnalysis) -> dict[str, set[str]]:
    """By label set.

    >>> from parser_backend.layers.ud.value import Row
    >>> rows = Row(upos="NUON", deprel="subj"), Row(upos="VERB", deprel="root")
    >>> found = own_labels(UdAnalysis(rows))
    >>> found["upos"], sorted(found["deprel"])
    ({'VERB'}, ['root', 'subj'])
    """
    rows = [*value.words, *(node.row for node in value.empty_nodes)]
    features = set().union(*map(split_features, {row.feats for row in rows}))
    return {
        "upos": _less_slip({row.upos for row in rows} - {BLANK}, UPOS),
        "xpos": {row.xpos for row in rows} - {BLANK},
        "deprel": _less_slip({row.deprel for row in value.words} - {BLANK}, DEPRELS),
        "feats": features - _miscased(features),
    }


def _less_slip(labels: set[str], standard: Collection[str]) -> set[str]:
    """A sentence in another scheme has several labels that are not UD's, or none that is."""
    others = [label for label in labels if universal(label) not in standard]
    if len(others) != 1 or len(labels) == 1 or "@" in others[0]:
        return labels
    stem = universal(others[0])
    is_slip = stem not in _OF_OTHER_SCHEMES and any(_is_near(stem, each) for each in standard)
    return labels - set(others) if is_slip else labels


def _is_near(typed: str, label: str) -> bool:
    """Whether they differ only in case, in the order of their letters, or by one letter."""
    typed, label = typed.lower(), label.lower()
    is_one_off = len(label) > 2 and regex.fullmatch(f"(?:{label}){{e<=1}}", typed)
    return sorted(typed) == sorted(label) or bool(is_one_off)


def _miscased(features: set[str]) -> set[str]:
    """Among features that are spelled as UD's are."""
    wrong = {each for each in features if _FEATURES.get(each.lower(), each) != each}
    return wrong if any(each in FEATS for each in features) else set()
