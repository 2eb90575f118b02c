"""What PropBank's frames files say of each roleset that AMR uses."""

import gzip
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from xml.etree.ElementTree import Element

from parser_backend.lexicons.documents import documents_at, parse_xml
from parser_backend.lexicons.propbank import recover_xml
from parser_backend.problem import InputError
from parser_backend.training.datasets.files import downloaded

_CORE_ARGUMENT = re.compile(r"ARG[0-9]")
_ROLESET = 7
"""Its column in a `.gold_conll` file."""


@dataclass(frozen=True)
class Roleset:
    concept: str
    """As AMR spells it: `give-up-07`."""
    aliases: tuple[tuple[str, str], ...]
    """Its lemmas, each with PropBank's letter for the word class."""
    participants: tuple[tuple[str, str], ...]
    """Nouns for one of its arguments, each with that role: `teacher` and `:ARG0`."""
    functions: dict[str, str]
    """The function tag of each role, such as `PAG` for an agent."""
    forms: tuple[str, ...]
    """The word that evokes it in each example."""
    filled: Counter[str]
    """How many of the examples have each role."""
    leading: Counter[str]
    """And how many have it before the predicate."""


@dataclass(frozen=True)
class Frames:
    rolesets: tuple[Roleset, ...]
    examples: tuple[tuple[str, str], ...]
    """The examples that have an AMR, as text and PENMAN."""


@lru_cache(maxsize=1)
def read_frames(data: Path) -> Frames:
    """Read the zip of frames files in the folder of corpora."""
    rolesets, examples = {}, {}
    for element in _roleset_elements(data / "propbank" / "propbank-frames.zip"):
        if element.find("usagenotes/usage[@resource='AMR'][@inuse='+']") is not None:
            roleset = _roleset(element)
            rolesets[roleset.concept] = roleset
        for example in element.iterfind("example[amr]"):
            examples[example.findtext("text", "").strip()] = example.findtext("amr", "")
    return Frames(tuple(rolesets.values()), tuple(examples.items()))


def attested_rolesets(data: Path) -> Counter[str]:
    """Count the rolesets in PropBank's training part of the English Web Treebank."""
    path = downloaded(data / "propbank" / "ewt-train.gold_conll.gz")
    try:
        with gzip.open(path, "rt", encoding="utf-8") as lines:
            return Counter(_concept(row[_ROLESET]) for line in lines if (row := line.split()))
    except (OSError, EOFError, IndexError, UnicodeDecodeError) as error:
        raise InputError(f"{path} is not PropBank's columns in gzip: {error}") from error


def _concept(roleset: str) -> str:
    return re.sub(r"[._]", "-", roleset)


def _roleset_elements(path: Path) -> Iterator[Element]:
    for document in documents_at(str(downloaded(path))):
        try:
            root = parse_xml(document)
        except InputError:
            root, _ = recover_xml(document)
        yield from root.iter("roleset")


def _roleset(element: Element) -> Roleset:
    filled: Counter[str] = Counter()
    leading: Counter[str] = Counter()
    forms = []
    for example in element.iterfind("example/propbank[rel]"):
        forms.append(_lemma(example.find("rel")))
        predicate = _place(example.find("rel"), "relloc")
        for argument in example.iterfind("arg"):
            if _CORE_ARGUMENT.fullmatch(role := argument.get("type", "")):
                filled[f":{role}"] += 1
                leading[f":{role}"] += _place(argument, "start") < predicate
    return Roleset(
        _concept(element.get("id", "")),
        tuple((_lemma(each), each.get("pos", "")) for each in element.iterfind("aliases/alias")),
        tuple((_lemma(each), f":ARG{each.get('arg')}") for each in element.iter("argalias")),
        {f":ARG{role.get('n')}": role.get("f", "").upper() for role in element.iter("role")},
        tuple(forms),
        filled,
        leading,
    )


def _lemma(element: Element | None) -> str:
    text = "" if element is None else element.text or ""
    return " ".join(re.split(r"[\s_]+", text.strip().lower()))


def _place(element: Element | None, attribute: str) -> int:
    digits = re.match(r"[0-9]+", "" if element is None else element.get(attribute, ""))
    return int(digits[0]) if digits else 0
