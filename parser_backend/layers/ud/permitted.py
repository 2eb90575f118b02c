"""The relations, features and auxiliaries that UD permits in each language.

They are read from the data files of `udtools`, which is GPL and so is not imported here.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import msgspec

from parser_backend.layers.ud.value import split_features

_UD_CODES = {"nb": "no", "nn": "no", "cmn": "zh", "arb": "ar", "ku": "kmr", "se": "sme"}
"""The codes under which UD lists some languages that have a second one."""


@dataclass(frozen=True, eq=False)
class Permitted:
    """What UD's validator accepts in a language, whose code at UD is `language`.

    `features` holds pairs such as `Case=Nom`, by UPOS. `auxiliaries` are the lemmas that may be
    tagged AUX, and `copulas` those that may be attached as `cop`.
    """

    language: str
    relations: frozenset[str]
    features: Mapping[str, frozenset[str]]
    auxiliaries: frozenset[str]
    copulas: frozenset[str]

    def forbidden_features(self, upos: str, feats: str) -> list[str]:
        """The items of a FEATS cell that a word with this tag may not have.

        >>> permitted("de").forbidden_features("NOUN", "Case=Acc,Erg|Number=Sing")
        ['Case=Acc,Erg']
        """
        allowed = self.features.get(upos, frozenset())
        return [item for item in split_features(feats) if not allowed.issuperset(_pairs(item))]


@lru_cache(maxsize=16)
def permitted(language: str) -> Permitted | None:
    """What UD permits in a language, or None if UD does not list it.

    >>> german = permitted("de-AT")
    >>> "nsubj:pass" in german.relations, "obl:on" in german.relations, set(german.copulas)
    (True, False, {'sein'})
    >>> permitted("und")
    """
    code = re.split("[-_]", language.lower())[0]
    code = _UD_CODES.get(code, code)
    relations = _section("deprels.json", "deprels", code)
    if not (allowed := frozenset(name for name, each in relations.items() if each["permitted"])):
        return None
    uses = {
        lemma: {use["function"] for use in each["functions"]}
        for lemma, each in _section("data.json", "auxiliaries", code).items()
    }
    return Permitted(
        code,
        allowed,
        _features_by_tag(_section("feats.json", "features", code)),
        frozenset(lemma for lemma, each in uses.items() if each - {"cop.PRON"}),
        frozenset(lemma for lemma, each in uses.items() if any(u[:4] == "cop." for u in each)),
    )


def _pairs(item: str) -> list[str]:
    name, _, values = item.partition("=")
    return [f"{name}={value}" for value in values.split(",")]


def _features_by_tag(features: Mapping[str, Any]) -> dict[str, frozenset[str]]:
    found: dict[str, set[str]] = {}
    for name, each in features.items():
        if each["permitted"]:
            lists = ("uvalues", "lvalues", "unused_uvalues", "unused_lvalues")
            documented = {value for key in lists for value in each[key]}
            for tag, values in each["byupos"].items():
                pairs = (f"{name}={v}" for v, is_on in values.items() if is_on and v in documented)
                found.setdefault(tag, set()).update(pairs)
    return {tag: frozenset(pairs) for tag, pairs in found.items()}


def _section(file: str, key: str, code: str) -> dict[str, Any]:
    """One language's part of a data file. The other languages are skipped, not decoded."""
    package = find_spec("udtools")
    if package is None or package.origin is None:
        raise ModuleNotFoundError(
            "udtools, which has UD's data for each language, is not installed"
        )
    path = Path(package.origin).with_name("data") / file
    parts = msgspec.json.decode(path.read_bytes(), type=dict[str, msgspec.Raw])
    languages = msgspec.json.decode(parts[key], type=dict[str, msgspec.Raw])
    return msgspec.json.decode(languages.get(code, b"{}"), type=dict[str, Any])
