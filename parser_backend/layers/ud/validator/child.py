"""The process that runs `udtools`, which is GPL. Nothing else may import that, or this module.

It is run as a script, so that it loads none of the library. It ends when its input does.
"""

import json
import re
import sys
from collections import defaultdict
from functools import lru_cache
from importlib.resources import files
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import msgspec
from udtools import Validator
from udtools.state import State

_BY_LANGUAGE = {
    "data.json": "auxiliaries",
    "deprels.json": "deprels",
    "edeprels.json": "edeprels",
    "feats.json": "features",
    "tospace.json": "expressions",
}
_UNIVERSAL = ("upos.json", "udeprels.json")
_SWITCH = re.compile(r"[\t|]Lang=([^|]+)")


@lru_cache(maxsize=8)
def _validator(language: str, level: int, others: frozenset[str]) -> Any:
    """A validator that holds the data of just these languages, out of some 300."""
    data, raw = files("udtools") / "data", dict[str, msgspec.Raw]
    with TemporaryDirectory() as folder:
        for name in _UNIVERSAL:
            Path(folder, name).write_bytes((data / name).read_bytes())
        for name, key in _BY_LANGUAGE.items():
            whole = msgspec.json.decode((data / name).read_bytes(), type=raw)
            parts = msgspec.json.decode(whole[key], type=raw)
            kept = {code: parts[code] for code in (language, *others) if code in parts}
            Path(folder, name).write_bytes(msgspec.json.encode({key: kept}))
        return Validator(language, level, datapath=folder, output=None)


def _incidents(
    language: str, level: int, lines: list[str], last_line: int, state: Any
) -> list[list[Any]]:
    """Validate a sentence, or without `lines` the end of a treebank."""
    others = frozenset(code for line in lines for code in _SWITCH.findall(line))
    validator = _validator(language, level, others)
    state.current_line, failures = last_line or state.current_line, []
    first_line = state.current_line - len(lines) + 1
    try:
        if lines:
            validator.validate_sentence(lines, state)
        else:
            validator.validate_end(state)
    except Exception as error:
        message = f"UD's validator breaks down on this sentence: {error!r}"
        failures.append(["validator-failed", 1, True, "", message, [first_line]])
    found = [
        [
            *(each.testid, each.level, each.is_error(), str(each.testclass), each.message),
            [each.lineno, *(int(other.lineno) for other in each.references)],
        ]
        for each in state.error_tracker
    ]
    state.error_tracker.clear()
    return found + failures


def serve() -> None:
    treebanks: defaultdict[int, Any] = defaultdict(State)
    answers, sys.stdout = sys.stdout.buffer, sys.stderr
    for request in sys.stdin.buffer:
        language, level, treebank, sentences = json.loads(request)
        state = State() if treebank is None else treebanks[treebank]
        if treebank is None and level == 5:
            # A sentence may have no features, though the language's treebanks do.
            state.seen_morpho_feature = 1
        found = [_incidents(language, level, lines, last, state) for lines, last in sentences]
        answer = json.dumps(found).encode()
        if not sentences[-1][0]:
            treebanks.pop(treebank, None)
        answers.write(b"%d\n%b" % (len(answer), answer))
        answers.flush()


if __name__ == "__main__":
    serve()
