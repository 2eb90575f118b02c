"""The public sembanks, divided so that no dev or test sentence of any corpus is trained on."""

from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from parser_backend.formats.penman.reader import read
from parser_backend.formats.source import Source
from parser_backend.item import Item
from parser_backend.layers.amr import notation, roles
from parser_backend.layers.amr.value import Amr, Constant, looks_like_variable
from parser_backend.problem import InputError
from parser_backend.training.amr.propbank import Frames
from parser_backend.training.amr.umr import read_utterances
from parser_backend.training.data.corpora import read_tagged
from parser_backend.training.downloads import downloaded
from parser_backend.training.frames.corpora import read_documents

TRAINING_FILES = ("little-prince-train", "bio-train-part", "wiser-dialogue", "qald9-train", "scout")
MEASURED_FILES = ("little-prince-dev", "little-prince-test", "bio-dev")
EVERYDAY, EXAMPLES, UMR = "everyday", "propbank-examples", "umr-minecraft"

_EXTENSIONS = """
cartesian-framework-91 cartesian-coordinate-entity space build-space trajectory dimension-entity
spatial-sequence-91 have-configuration-91 have-color-91 have-size-91 have-direction-91
have-substitute-91 have-subtraction-91 have-role-91 be-destined-for-91 confirm-01 umr-empty
anatomical-site disease-disorder sign-symptom devices medications-drugs acquired-abnormality
clinical-attribute dose-entity-91
"""
_EXTENSION_CONCEPTS = frozenset(_EXTENSIONS.split())
"""The marks of spatial and clinical AMR, which analyse everyday words in ways of their own."""


class Entry(NamedTuple):
    text: str
    value: Amr


class Sieve:
    """Lets each training sentence through once, and no dev or test sentence at all."""

    def __init__(self, data: Path, unseen: Iterable[Item]) -> None:
        """`unseen` are the dev and test sentences of the encoder's corpora."""
        held_out = list(chain(unseen, *(read_sembank(data, name) for name in MEASURED_FILES)))
        for split in ("dev", "test"):
            held_out += read_tagged(required(data / "ner" / f"wnut17-{split}.conll"))
            held_out += chain.from_iterable(read_documents(data, "framenet", split))
        self._seen = {_letters(item.sentence.text) for item in held_out}

    def admits(self, text: str) -> bool:
        """Texts are the same however they are tokenised, punctuated or cased."""
        letters = _letters(text)
        is_new = bool(letters) and letters not in self._seen
        self._seen.add(letters)
        return is_new


def read_sembanks(
    data: Path, frames: Frames, sieve: Sieve, files: Iterable[str]
) -> dict[str, list[Entry]]:
    """The training sentences, by corpus."""
    corpora = {name: _entries(read_sembank(data, name)) for name in files}
    corpora[EVERYDAY] = _entries(read_everyday())
    corpora[EXAMPLES] = _plain_entries(frames.examples)
    corpora[UMR] = _plain_entries(read_utterances(data / "amr" / f"{UMR}.zip"))
    return {
        name: [each for each in entries if _declares_all(each.value) and sieve.admits(each.text)]
        for name, entries in corpora.items()
    }


def read_sembank(data: Path, name: str) -> list[Item]:
    return _read_graphs(required(data / "amr" / f"{name}.txt"))


def read_everyday() -> list[Item]:
    """The model-labelled sentences that come with the package."""
    return _read_graphs(Path(__file__).with_name(f"{EVERYDAY}.txt"))


def _read_graphs(path: Path) -> list[Item]:
    """The sentences of a file that have one readable graph."""
    items = read(Source(str(path), path))
    found = [item for item in items if isinstance(item, Item) and len(amr_of(item).trees) == 1]
    if not found:
        raise InputError(f"{path} holds no sentence with a readable AMR")
    return found


def required(path: Path) -> Path:
    return downloaded(path)


def amr_of(item: Item) -> Amr:
    annotation = item.annotation("amr")
    return annotation.value if annotation and annotation.value else Amr()


def _entries(items: Iterable[Item]) -> Iterator[Entry]:
    return (Entry(item.sentence.text, amr_of(item)) for item in items)


def _plain_entries(pairs: Iterable[tuple[str, str]]) -> Iterator[Entry]:
    """The texts whose PENMAN can be read, and is in AMR without extensions."""
    for text, written in pairs:
        # Many close a bracket too often, or too seldom.
        opened = written.strip().rstrip(")")
        value = notation.read(opened + ")" * (opened.count("(") - opened.count(")"))).value
        if value and len(value.trees) == 1 and _is_plain(value):
            yield Entry(text, value)


def _declares_all(value: Amr) -> bool:
    """A variable that is never declared reads as a constant, and would be learned as one."""
    constants = (site.target for site in value.sites if isinstance(site.target, Constant))
    return not any(looks_like_variable(constant.text) for constant in constants)


def _is_plain(value: Amr) -> bool:
    standard = all(roles.is_standard(roles.base_of(site.role)) for site in value.sites if site.head)
    return standard and _EXTENSION_CONCEPTS.isdisjoint(n.concept for n in value.instances.values())


def _letters(text: str) -> str:
    return "".join(filter(str.isalnum, text.lower()))
