"""The Minecraft dialogues of the UMR project, as AMRs."""

import re
from collections.abc import Iterator
from pathlib import Path
from zipfile import BadZipFile, ZipFile

from parser_backend.problem import InputError

_UTTERANCE = re.compile(r"Words: *<\w+>(.*)\n\s*# sentence level graph:\n((?:.+\n)+)")
"""The logs of actions, which are not language, have no speaker in angle brackets."""

_ATTRIBUTE = re.compile(r"\s:(?:refer-number|aspect|modal-strength) [\w-]+")
_LABEL = re.compile(r"(?<=/ )[\w-]+|:[a-z]+")
_IN_AMR = {
    ":affectee": ":beneficiary",
    ":color": ":mod",
    ":companion": ":accompanier",
    ":place": ":location",
    ":possessor": ":poss",
    ":temporal": ":time",
    "contrast-91": "contrast-01",
    "have-place-91": "be-located-at-91",
    "have-rel-role-92": "have-rel-role-91",
    "have-temporal-91": "be-temporally-at-91",
    "infer-91": "infer-01",
    "mean-91": "mean-01",
    "resemble-91": "resemble-01",
    "say-91": "say-01",
    "umr-choice": "amr-choice",
    "umr-unknown": "amr-unknown",
}


def read_utterances(path: Path) -> Iterator[tuple[str, str]]:
    """The text and the PENMAN of each."""
    try:
        with ZipFile(path) as archive:
            names = sorted(name for name in archive.namelist() if name.endswith(".umr"))
            files = [archive.read(name).decode() for name in names]
    except (OSError, BadZipFile, UnicodeDecodeError) as error:
        raise InputError(f"{path}: {error}. docs/development.md says where to get it") from error
    for text in files:
        for words, graph in _UTTERANCE.findall(text):
            yield " ".join(words.split()), to_amr(graph)


def to_amr(graph: str) -> str:
    """
    >>> to_amr("(g / go-02 :aspect activity :place-of (u / umr-unknown))")
    '(g / go-02 :location-of (u / amr-unknown))'
    """
    return _LABEL.sub(lambda label: _IN_AMR.get(label[0], label[0]), _ATTRIBUTE.sub("", graph))
