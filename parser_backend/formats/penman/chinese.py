"""Chinese AMR (CAMR), which aligns by its variables and in brackets after each role.

`:arg0(x4/关于) (x10 / 关系)` is `:ARG0~e.3 (x10 / 关系~e.9)`. A variable past the last word has
none, `x4_x5` has two, and `x3_1` has a part of one. A re-entrancy repeats the concept.
"""

import re
from collections import Counter

from parser_backend.formats.originals import original_field, record_in
from parser_backend.layers.amr.spelling import STRING, quote, write_alignment
from parser_backend.layers.amr.syntax import parse
from parser_backend.layers.amr.value import Amr
from parser_backend.sentence import Field, Sentence

WORD_IDS = "wid"

_ID = r"x[0-9]{1,9}(?:_x?[0-9]{1,9})*"
_ALIGNED_ROLE = re.compile(rf":([^\s():\"]+)\((?:({_ID})/[^\s()]*)?\)(?=\s*\()")
_PIECE = re.compile(
    rf"""(?P<string>{STRING})
    | :(?P<role>[^\s():"]+) (?:\((?:(?P<role_id>{_ID})/[^\s()]*)?\)(?=\s*\())?
    | \(\s*(?P<variable>{_ID})\s*/\s*(?P<concept>{STRING}|[^\s()]+?(?=:[a-z]|[\s()]|$))
      (?P<end>\s*\))?
    | (?P<name_id>{_ID})/(?P<name>[^\s()]+)""",
    re.VERBOSE,
)
_WORD = re.compile(r"x[0-9]+_(\S*)")
_NEEDS_QUOTES = re.compile(r'[/:~"#]')


def is_chinese(graph: str, sentence: Sentence) -> bool:
    """A graph of one node has no role to tell by."""
    is_bare = ":" not in graph and "~" not in graph and bool(sentence.get(WORD_IDS))
    return is_bare or bool(_ALIGNED_ROLE.search(re.sub(STRING, "", graph)))


def words_of(ids: str) -> list[str]:
    """
    >>> words_of("x1_船 x2_到 x3_")
    ['船', '到']
    """
    return [word for word in _WORD.findall(ids) if word]


def to_penman(graph: str, length: int) -> str:
    """The graph, on the same lines, for a sentence of `length` words.

    >>> to_penman("(x2 / 到-01 :arg0() (x9 / port :name() (x1 / name :op1 x1/北)))", 2)
    '(x2 / 到-01~e.1 :ARG0 (x9 / port :name (x1 / name~e.0 :op1 "北"~e.0)))'
    """
    nodes = [piece for piece in _PIECE.finditer(graph) if piece["variable"]]
    # A variable is declared where it has roles, or else where it first stands.
    declared = {(p["variable"], p["concept"]): p.start() for p in reversed(nodes)}
    declared |= {(p["variable"], p["concept"]): p.start() for p in reversed(nodes) if not p["end"]}
    concepts = Counter(variable for variable, _ in declared)
    names = {key: key[0] + f"-{n}" * (concepts[key[0]] > 1) for n, key in enumerate(declared)}

    def aligned(id: str | None) -> str:
        numbers = (int(number) - 1 for number in re.findall(r"x([0-9]+)", id or ""))
        return write_alignment(tuple(dict.fromkeys(n for n in numbers if 0 <= n < length)))

    def converted(piece: re.Match[str]) -> str:
        if role := piece["role"]:
            space = " " * (piece[0].endswith(")") and not graph[piece.end()].isspace())
            return f":{re.sub('^arg(?=[0-9])', 'ARG', role)}{aligned(piece['role_id'])}{space}"
        if piece["name"]:
            return quote(piece["name"].strip('"')) + aligned(piece["name_id"])
        if not piece["variable"]:
            return piece[0]
        key = variable, concept = piece["variable"], piece["concept"]
        if piece["end"] and declared[key] != piece.start():
            return names[key] + "\n" * piece[0].count("\n")
        needs_quotes = _NEEDS_QUOTES.search(concept) and not re.fullmatch(STRING, concept)
        concept = quote(concept) if needs_quotes else concept
        return f"({names[key]} / {concept}{aligned(variable)}{piece['end'] or ''}"

    return _PIECE.sub(converted, graph)


def original(graph: str) -> Field:
    return original_field("penman", "CAMR", graph)


def as_it_came(value: Amr, sentence: Sentence) -> str | None:
    """The graph in CAMR's notation, if it came in that and has not been changed."""
    records = filter(None, map(record_in, sentence.metadata))
    graphs = [graph for name, graph in records if name == "penman"]
    if len(graphs) == 1 and words_of(str(sentence.get(WORD_IDS))) in ([], list(sentence.words)):
        return (
            graphs[0] if parse(to_penman(graphs[0], len(sentence.words))).value == value else None
        )
    return None
