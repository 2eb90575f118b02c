"""General English for measuring: UMR's news, forum and web sentences, as AMR where that is exact.

UMR renames some of AMR's roles and concepts, spells pronouns as features, and adds aspect. Rules
undo that. A sentence is left out if UMR has lost something that its AMR needs, such as a modal
verb's concept, or if it uses a concept that stands for more than one AMR construction.
"""

import re
from contextlib import suppress
from functools import lru_cache
from itertools import chain
from pathlib import Path
from typing import Literal, NamedTuple

from parser_backend.item import Annotation, Item
from parser_backend.layers.amr import notation, roles
from parser_backend.layers.amr.lexical_cues import AMR, PRONOUNS
from parser_backend.layers.amr.prediction.name_types import NAME_TYPES
from parser_backend.layers.amr.value import Amr, Branch, Constant, Instance
from parser_backend.sentence import Sentence
from parser_backend.training.datasets.files import archived

_SENTENCE = re.compile(r"Words:(.*)\n\s*# sentence level graph:\n((?:[^#\n].*\n)+)")
_UMR_VARIABLE = re.compile(r"s[0-9]+[a-z][a-z0-9]*")

_ROLES = {
    ":affectee": ":beneficiary",
    ":color": ":mod",
    ":companion": ":accompanier",
    ":goal": ":destination",
    ":group": ":consist-of",
    ":list-item": ":li",
    ":material": ":consist-of",
    ":place": ":location",
    ":possessor": ":poss",
    ":start": ":source",
    ":temporal": ":time",
}
_CONCEPTS = {
    "contrast-91": "contrast-01",
    "cite-91": "cite-01",
    "have-org-role-92": "have-org-role-91",
    "have-place-91": "be-located-at-91",
    "have-rel-role-92": "have-rel-role-91",
    "have-substitute-91": "instead-of-91",
    "have-temporal-91": "be-temporally-at-91",
    "infer-91": "infer-01",
    "mean-91": "mean-01",
    "resemble-91": "resemble-01",
    "umr-choice": "amr-choice",
    "umr-unknown": "amr-unknown",
}
_SAME_IN_AMR = re.compile(
    "(have-(degree|quant|concession|condition|polarity|part|purpose|manner|frequency|extent|name"
    "|instrument|value|ord)|include|rate-entity|request-confirmation|correlate|hyperlink"
    "|publication|byline|street-address)-91"
)
_ONLY_IN_UMR = re.compile(r"umr-.*|.*-9[12]")
_ADDED_ROLES = (":aspect", ":refer-person", ":refer-number", ":refer-definiteness", ":quote")
_INDEFINITE = re.compile("(any|every|some|no)(thing|one|body)")


class InexactError(ValueError):
    """No rule gives this graph's AMR for certain."""


class UmrSentence(NamedTuple):
    text: str
    graph: str


def read_general(data: Path, split: Literal["dev", "test"]) -> list[Item]:
    """Read the sentences of every second document that have an exact AMR."""
    documents = read_documents(data / "umr" / "english.tar.xz")[split == "test" :: 2]
    items = []
    for text, graph in chain.from_iterable(documents):
        with suppress(InexactError):
            items.append(Item(Sentence(text), (Annotation(AMR, to_amr(text, graph)),)))
    return items


def to_amr(text: str, graph: str) -> Amr:
    """Convert a sentence-level UMR graph, or raise InexactError.

    >>> umr = '''(g / go-02 :aspect activity :temporal (n / now)
    ...            :ARG0 (p / person :refer-person 3rd :refer-number singular))'''
    >>> notation.write(to_amr("She goes now", umr), one_line=True)
    '(g / go-02 :time (n / now) :ARG0 (p / she))'
    """
    value = notation.read(graph).value
    if value is None or len(value.trees) != 1:
        raise InexactError("it is not one readable graph")
    converted = Amr((_Converter(text, value).instance(value.trees[0]),))
    concepts = {node.concept for node in converted.instances.values()}
    if not concepts.issuperset(key for key in _keys(text) if _INDEFINITE.fullmatch(key)):
        raise InexactError("an indefinite pronoun is taken apart")
    return converted


class _Converter:
    def __init__(self, text: str, value: Amr) -> None:
        self._pronouns = {PRONOUNS[key] for key in _keys(text) if key in PRONOUNS}
        concepts = {node.concept for node in value.instances.values()}
        self._asks = not concepts.isdisjoint(("umr-unknown", "umr-choice"))

    def instance(self, node: Instance) -> Instance:
        features = {b.role: b.target.text for b in node.branches if isinstance(b.target, Constant)}
        kept = [branch for branch in node.branches if not self._is_added(branch, features)]
        if any(branch.role == ":name" for branch in kept) and node.concept not in NAME_TYPES:
            raise InexactError(f"{node.concept} is not one of AMR's types of name")
        branches = tuple(self._branch(node, branch) for branch in kept)
        return Instance(node.variable, self._concept(node.concept, features), branches)

    def _is_added(self, branch: Branch, features: dict[str, str]) -> bool:
        said = branch.role, features.get(branch.role)
        if said == (":modal-strength", "full-negative"):
            return ":polarity" in features
        if said == (":mode", "interrogative") and not self._asks:
            raise InexactError("the question has no unknown")
        plain = ((":modal-strength", "full-affirmative"), (":mode", "interrogative"))
        return said in plain or branch.role in (*_ADDED_ROLES, ":wiki")

    def _concept(self, concept: str, features: dict[str, str]) -> str:
        if person := features.get(":refer-person"):
            return self._pronoun(concept, person, features.get(":refer-number") == "plural")
        if concept in _CONCEPTS:
            return _CONCEPTS[concept]
        if _ONLY_IN_UMR.fullmatch(concept) and not _SAME_IN_AMR.fullmatch(concept):
            raise InexactError(f"{concept} has no one counterpart")
        return concept

    def _pronoun(self, concept: str, person: str, is_plural: bool) -> str:
        if person != "3rd":
            return "you" if person == "2nd" else "we" if is_plural else "i"
        fitting = {"they"} if is_plural else {"he", "she"} if concept == "person" else {"it"}
        if len(said := fitting & self._pronouns) != 1:
            raise InexactError("the words do not settle a pronoun")
        return said.pop()

    def _branch(self, head: Instance, branch: Branch) -> Branch:
        target, base = branch.target, roles.base_of(branch.role)
        if isinstance(target, Instance):
            target = self.instance(target)
        elif isinstance(target, Constant) and (
            base == ":degree" or _UMR_VARIABLE.fullmatch(target.text)
        ):
            raise InexactError(f"{target.text} stands for no known concept")
        if branch.role in (":cause", ":reason"):
            variable = f"{head.variable}c{head.branches.index(branch)}"
            return Branch(":ARG1-of", Instance(variable, "cause-01", (Branch(":ARG0", target),)))
        owner = branch.target if roles.is_inverse(branch.role) else head
        if roles.is_core(base) and getattr(owner, "concept", "").endswith("-role-92"):
            base = f":ARG{int(base[-1]) - 1}"
        if not roles.is_standard(base := _ROLES.get(base, base)):
            raise InexactError(f"{base} is not a role of AMR")
        return Branch(f"{base}-of" if roles.is_inverse(branch.role) else base, target)


@lru_cache(maxsize=1)
def read_documents(path: Path) -> list[list[UmrSentence]]:
    """Read the documents in order of name. Some repeat, so a sentence counts only once."""
    documents, seen = [], set()
    for source in sorted(archived(path, "*.umr"), key=lambda source: source.name):
        # One of the files is empty, which `lines` refuses.
        text = "".join(f"{line}\n" for _, line in source.lines()) if source.content else ""
        sentences, fresh = _SENTENCE.findall(text), []
        for words, graph in sentences:
            if (letters := "".join(_keys(words))) and letters not in seen:
                seen.add(letters)
                fresh.append(UmrSentence(" ".join(words.split()), graph))
        if 2 * len(fresh) > len(sentences):
            documents.append(fresh)
    return documents


def _keys(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", text.lower())
