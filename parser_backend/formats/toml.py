"""TOML as people type it, with faults that name their line."""

import re
import tomllib
import unicodedata
from typing import Any

from parser_backend.problem import InputError, Place


def parse_toml(name: str, text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{name} is not valid TOML: {error}{_advice(str(error), text)}") from error


def place_of(lines: list[str], *keys: str) -> Place | None:
    """The first line that opens with these keys, or else with the last few of them."""
    for path in (keys[start:] for start in range(len(keys))):
        dotted = r"[\"']?\s*\.\s*[\"']?".join(map(re.escape, path))
        opening = re.compile(rf"[\s\[\"']*{dotted}(?![\w-])")
        if number := next((n for n, line in enumerate(lines, 1) if opening.match(line)), None):
            return Place(number)
    return None


def _advice(error: str, text: str) -> str:
    """Names the character at the error, if it is an accent, a curly quote or an odd space."""
    place = re.search(r"line (\d+), column (\d+)", error)
    found = text.split("\n")[int(place[1]) - 1][int(place[2]) - 1 :][:1] if place else ""
    if found.isascii():
        return ""
    return f": a {unicodedata.name(found, 'character').lower()} may stand only in straight quotes"
