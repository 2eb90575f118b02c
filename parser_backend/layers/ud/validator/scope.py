"""Which of the validator's rules apply to a corpus."""

import re
from typing import NamedTuple, Self

from parser_backend.layers.base import Conventions
from parser_backend.layers.ud.inventory import DEPRELS
from parser_backend.layers.ud.permitted import permitted

SCHEMES = {"detect": "Detect", "ud": "UD's", "sud": "SUD's", "other": "Another scheme's"}
OPTION = "ud.relations"

_OF_SUD = {"subj", "comp", "mod", "udep", "unk"}
_FEWEST_OF_ANOTHER_SCHEME = 4
"""Fewer relations that are not UD's are more likely slips."""

_ON_RELATIONS = {"invalid-deprel", "unknown-udeprel", "invalid-edeprel", "unknown-eudeprel"}
_ON_TAGS_AND_ROOTS = {
    *("unknown-upos", "invalid-feature", "invalid-feature-value", "unsorted-features"),
    "multiple-roots",
}
_WAIVED = {"ud": set(), "sud": _ON_RELATIONS, "other": _ON_RELATIONS | _ON_TAGS_AND_ROOTS}


class Scope(NamedTuple):
    """The validator's language and highest level for a corpus, and the corpus's scheme.

    >>> Scope.of(Conventions("pt-BR")), Scope.of(Conventions("und"))
    (Scope(language='pt', level=5, scheme='ud'), Scope(language='ud', level=3, scheme='ud'))
    """

    language: str
    level: int
    scheme: str

    @classmethod
    def of(cls, conventions: Conventions) -> Self:
        chosen = conventions.options.get(OPTION, "detect")
        scheme = _detected(conventions) if chosen == "detect" else chosen
        if scheme != "ud":
            return cls("ud", 2, scheme)
        listed = permitted(conventions.language)
        return cls(listed.language, 5, scheme) if listed else cls("ud", 3, scheme)

    def has_rule(self, name: str) -> bool:
        return name not in _WAIVED[self.scheme]

    def describe(self, language: str) -> str:
        if self.scheme == "sud":
            return "levels 1 and 2 without the rules on relations, which are SUD's"
        if self.scheme == "other":
            return "levels 1 and 2 without the rules on labels, which are another scheme's"
        if self.level == 3:
            return f"levels 1 to 3, since UD does not list the language `{language}`"
        return f"levels 1 to 5, for the language `{self.language}`"


def _detected(conventions: Conventions) -> str:
    labels = conventions.label_sets.get("deprel")
    stems = {re.split("[:@/]", label)[0] for label in labels.labels} if labels else set()
    if len(stems & _OF_SUD) > 1:
        return "sud"
    return "other" if len(stems - DEPRELS.keys()) >= _FEWEST_OF_ANOTHER_SCHEME else "ud"
