"""The public sembanks as datasets: gold AMRs, and silver ones that a larger parser labelled."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from difflib import get_close_matches
from pathlib import Path
from typing import NamedTuple

from parser_backend.formats.penman.reader import read as read_penman
from parser_backend.item import Annotation, Item
from parser_backend.layers.amr import notation, roles
from parser_backend.layers.amr.lexical_cues import AMR, PLACES
from parser_backend.layers.amr.value import (
    Amr,
    Constant,
    Instance,
    looks_like_variable,
    quote,
    unquote,
)
from parser_backend.model.manifest import BUNDLED_MODEL
from parser_backend.problem import InputError
from parser_backend.sentence import Sentence
from parser_backend.training.datasets.amr.propbank import read_frames
from parser_backend.training.datasets.amr.umr import read_general
from parser_backend.training.datasets.files import corpus_source
from parser_backend.training.datasets.held_out import letters
from parser_backend.training.job import Dataset
from parser_backend.training.tasks.context import FrozenEncoder

SILVER = "silver-"
"""Starts the name of a dataset whose graphs are model-labelled in bulk."""
GENERAL = "general-"
"""Starts the names of the dev and test sets that are converted from UMR."""
DIALECTS = ("wiser-dialogue",)
"""The datasets that depart from AMR's guidelines."""


class Sembank(NamedTuple):
    name: str
    share: float = 1.0
    dev: str = ""


SEMBANKS = (
    Sembank("little-prince-train", 2.0, "little-prince-dev"),
    Sembank("bio-train-part", 0.6),
    Sembank("wiser-dialogue"),
    Sembank("qald9-train"),
    Sembank("scout"),
    Sembank("silver-mrpc", 0.8, "general-dev"),
    Sembank("silver-sts", 0.4),
)
MEASURED = ("general-dev", "general-test", "little-prince-dev", "little-prince-test", "bio-dev")

_EXTENSIONS = """
cartesian-framework-91 cartesian-coordinate-entity space build-space trajectory dimension-entity
spatial-sequence-91 have-configuration-91 have-color-91 have-size-91 have-direction-91
have-substitute-91 have-subtraction-91 have-role-91 be-destined-for-91 confirm-01 umr-empty
anatomical-site disease-disorder sign-symptom devices medications-drugs acquired-abnormality
clinical-attribute dose-entity-91
"""
_EXTENSION_CONCEPTS = frozenset(_EXTENSIONS.split())
"""The marks of spatial and clinical AMR, which analyse everyday words in ways of their own."""

_LEAST_CONVENTION = 6
"""How many graphs must have a name that their sentences lack, for it not to be an invention."""


def read(data: Path, layers: Collection[str]) -> Iterator[Dataset]:
    """Read the sembanks. Each sentence is in one of them only, with the bundled model's tokens."""
    encoder, seen = FrozenEncoder(BUNDLED_MODEL), set()

    def tokenised(items: Iterable[Item]) -> list[Item]:
        fresh = []
        for item in items:
            if (key := letters(item.sentence.text)) not in seen and _declares_all(amr_of(item)):
                seen.add(key)
                fresh.append(item)
        sentences = encoder.tokenise(item.sentence.text for item in fresh)
        # Any alignments in the files count other tokens.
        values = (x.unaligned() if x.is_aligned else x for x in map(amr_of, fresh))
        return [Item(s, (Annotation(AMR, x),)) for s, x in zip(sentences, values, strict=True)]

    for name, share, dev in SEMBANKS:
        measured, items = (
            tokenised(read_sembank(data, dev) if dev else ()),
            read_sembank(data, name),
        )
        train = tokenised(with_true_names(items) if name.startswith(SILVER) else items)
        yield Dataset(name, train, measured, share)
    yield Dataset("everyday", tokenised(read_everyday()), share=3)
    yield Dataset("propbank-examples", tokenised(_plain_items(read_frames(data).examples)))


def read_sembank(data: Path, name: str) -> list[Item]:
    """Read the sentences that have one readable graph, without tokens."""
    if name.startswith(GENERAL):
        return read_general(data, "test" if name.endswith("test") else "dev")
    return _read_graphs(data / "amr" / f"{name}.txt{'.gz' * name.startswith(SILVER)}")


def read_everyday() -> list[Item]:
    """Read the model-labelled sentences that come with the package."""
    return _read_graphs(Path(__file__).with_name("everyday.txt"))


def amr_of(item: Item) -> Amr:
    annotation = item.annotation(AMR)
    return annotation.value if annotation and annotation.value else Amr()


def with_true_names(items: Sequence[Item]) -> Iterator[Item]:
    """Respell the names that a parser misspelled, and drop the graphs in which it made one up."""
    absent = [_absent_names(item) for item in items]
    times = Counter(name for names in absent for name in names)
    for item, names in zip(items, absent, strict=True):
        text = item.sentence.text
        unusual = (part for name in names if times[name] < _LEAST_CONVENTION for part in name)
        wrong = {part for part in unusual if letters(part) not in letters(text)}
        capitalised = re.findall(r"[A-Z][\w-]+", text)
        found = {part: get_close_matches(part, capitalised, 1, 0.7) for part in wrong}
        if all(found.values()):
            spellings = {quote(part): quote(words[0]) for part, words in found.items()}
            trees = tuple(_respelled(tree, spellings) for tree in amr_of(item).trees)
            yield replace(item, annotations=(Annotation(AMR, Amr(trees)),)) if wrong else item


def _absent_names(item: Item) -> set[tuple[str, ...]]:
    """Find the names that the sentence neither spells nor stands for, as `Dutch` does."""
    text = item.sentence.text
    places = (PLACES[word].name for word in re.findall(r"\w+", text) if word in PLACES)
    said = letters(" ".join([text, *places]))
    names = (
        tuple(unquote(b.target.text) for b in node.branches if isinstance(b.target, Constant))
        for node in amr_of(item).instances.values()
        if node.concept == "name"
    )
    return {name for name in names if any(letters(part) not in said for part in name)}


def _respelled(node: Instance, spellings: dict[str, str]) -> Instance:
    if not spellings:
        return node
    branches = []
    for branch in node.branches:
        if isinstance(target := branch.target, Instance):
            target = _respelled(target, spellings)
        elif isinstance(target, Constant):
            target = Constant(spellings.get(target.text, target.text))
        branches.append(replace(branch, target=target))
    return replace(node, branches=tuple(branches))


def _read_graphs(path: Path) -> list[Item]:
    items = read_penman(corpus_source(path))
    found = [item for item in items if isinstance(item, Item) and len(amr_of(item).trees) == 1]
    if not found:
        raise InputError(f"{path} holds no sentence with a readable AMR")
    return found


def _plain_items(pairs: Iterable[tuple[str, str]]) -> Iterator[Item]:
    """Yield the texts whose PENMAN can be read, and is in AMR without extensions."""
    for text, written in pairs:
        # Many close a bracket too often, or too seldom.
        opened = written.strip().rstrip(")")
        value = notation.read(opened + ")" * (opened.count("(") - opened.count(")"))).value
        if text and value and len(value.trees) == 1 and _is_plain(value):
            yield Item(Sentence(text), (Annotation(AMR, value),))


def _declares_all(value: Amr) -> bool:
    """A variable that is never declared reads as a constant, and would be learned as one."""
    constants = (site.target for site in value.sites if isinstance(site.target, Constant))
    return not any(looks_like_variable(constant.text) for constant in constants)


def _is_plain(value: Amr) -> bool:
    standard = all(roles.is_standard(roles.base_of(site.role)) for site in value.sites if site.head)
    return standard and _EXTENSION_CONCEPTS.isdisjoint(n.concept for n in value.instances.values())
