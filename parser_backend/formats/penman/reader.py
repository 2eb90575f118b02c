"""Reading PENMAN files. A broken graph costs no other.

In Chinese AMR (CAMR), `::wid` gives the tokens, and the variables and role brackets give the
alignments. So `:arg0(x4/关于) (x10 / 关系)` is read as `:ARG0~e.3 (x10 / 关系~e.9)`. A repeated
node is a re-entrancy.
"""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace

from parser_backend.formats.metadata import PREDICTED_BY, original_field, record_in
from parser_backend.formats.penman.comments import (
    HEADER,
    REMARK,
    alignment_mark,
    read_alignments,
    read_comment,
)
from parser_backend.formats.source import Source
from parser_backend.item import Annotation, Item
from parser_backend.layers.amr import notation
from parser_backend.layers.amr.notation import parse
from parser_backend.layers.amr.value import STRING, Amr, quote, write_alignment
from parser_backend.problem import InputError, Place, Problem
from parser_backend.sentence import Field, Sentence

# A PENMAN file cut into items, so that a broken graph costs no other.


_STRING_OR_COMMENT = re.compile(rf"{STRING}|(?<![^\s()])#.*")
_METADATA = re.compile(r"\s*#+\s*::")
_SENTENCE = re.compile(r"\s*#.*?::(snt|tok)(\s|$)")


@dataclass
class GraphBlock:
    """One graph's lines, with the comments above it.

    `header` counts the comments that a blank line parts from the rest.
    """

    start: int = 0
    comments: list[str] = field(default_factory=list)
    header: int = 0
    graph_start: int = 0
    graph: list[str] = field(default_factory=list)
    depth: int = 0

    def add_comment(self, number: int, line: str) -> None:
        self.start = self.start if len(self.comments) > self.header else number
        self.comments.append(line)

    def add_to_graph(self, number: int, line: str) -> None:
        self.start, self.graph_start = self.start or number, self.graph_start or number
        self.graph.append(line)
        bare = _STRING_OR_COMMENT.sub("", line)
        self.depth += bare.count("(") - bare.count(")")


def _blocks(lines: Iterable[tuple[int, str]]) -> Iterator[GraphBlock]:
    """Group the lines into graphs.

    Where blank lines are missing or doubled, the brackets and the comments tell.
    """
    block = GraphBlock()
    held: list[tuple[int, str]] = []  # Blank lines and remarks, which the next line assigns.
    for number, line in lines:
        held.append((number, line))
        if not line.strip() or (_is_comment(line) and not _METADATA.match(line)):
            continue
        if _starts_another(block, line, parted=any(not text.strip() for _, text in held)):
            yield block
            block = GraphBlock()
        _extend(block, held)
        held = []
    if remarks := [(number, line) for number, line in held if line.strip()]:
        _extend(block, remarks)
    if block.start:
        yield block


def _starts_another(block: GraphBlock, line: str, parted: bool) -> bool:
    if not block.graph:
        is_complete = any(map(_SENTENCE.match, block.comments[block.header :]))
        return is_complete and parted and _is_comment(line) and _repeats_a_key(block, line)
    if _is_comment(line):
        return True
    if not line.lstrip().startswith("("):
        return False
    awaits_value = block.graph[-1].split()[-1].startswith(":")
    return block.depth <= 0 or (parted and not awaits_value)


def _repeats_a_key(block: GraphBlock, line: str) -> bool:
    key = line.partition("::")[2].partition(" ")[0]
    return key == "id" or any(f"::{key} " in comment for comment in block.comments)


def _extend(block: GraphBlock, lines: list[tuple[int, str]]) -> None:
    for number, line in lines:
        if block.graph or (line.strip() and not _is_comment(line)):
            block.add_to_graph(number, line)
        elif line.strip():
            block.add_comment(number, line)
        elif not any(map(_METADATA.match, block.comments)):
            block.header = len(block.comments)


def _is_comment(line: str) -> bool:
    return line.lstrip().startswith("#")


# Chinese AMR (CAMR), which aligns by its variables and in brackets after each role.
#
# `:arg0(x4/关于) (x10 / 关系)` is `:ARG0~e.3 (x10 / 关系~e.9)`. A variable past the last word has
# none, `x4_x5` has two, and `x3_1` has a part of one. A re-entrancy repeats the concept.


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


def _is_chinese(graph: str, sentence: Sentence) -> bool:
    """Whether a graph is in Chinese AMR's notation.

    A graph of one node has no role to tell by.
    """
    is_bare = ":" not in graph and "~" not in graph and bool(sentence.get(WORD_IDS))
    return is_bare or bool(_ALIGNED_ROLE.search(re.sub(STRING, "", graph)))


def words_of(ids: str) -> list[str]:
    """
    >>> words_of("x1_船 x2_到 x3_")
    ['船', '到']
    """
    return [word for word in _WORD.findall(ids) if word]


def _to_penman(graph: str, length: int) -> str:
    """The graph, on the same lines, for a sentence of `length` words.

    >>> _to_penman("(x2 / 到-01 :arg0() (x9 / port :name() (x1 / name :op1 x1/北)))", 2)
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


def _original(graph: str) -> Field:
    return original_field("penman", "CAMR", graph)


def original_notation(value: Amr, sentence: Sentence) -> str | None:
    """The graph in CAMR's notation, if it came in that and has not been changed."""
    records = filter(None, map(record_in, sentence.metadata))
    graphs = [graph for name, graph in records if name == "penman"]
    if len(graphs) == 1 and words_of(str(sentence.get(WORD_IDS))) in ([], list(sentence.words)):
        return (
            graphs[0] if parse(_to_penman(graphs[0], len(sentence.words))).value == value else None
        )
    return None


_OWN_COMMENT = re.compile(r"\s*#\s*::(id|snt|tok)\b")
_GRAPH = re.compile(r'\s*\(\s*[^\s"()/:~]+\s*/\s*[^\s()]')


def sniff(opening: list[str]) -> float:
    body = [line for line in opening if line.strip() and not line.lstrip().startswith("#")]
    starts_with_graph = bool(body and _GRAPH.match(body[0]))
    if any(map(_OWN_COMMENT.match, opening)):
        return 1.0 if not body or any(line.lstrip().startswith("(") for line in body) else 0.3
    graphlike = sum(line.lstrip()[0] in "(:)" for line in body)
    return 0.9 if starts_with_graph and graphlike > len(body) / 2 else 0.0


def read(source: Source) -> Iterator[Item | Problem]:
    for block in _blocks(source.lines()):
        sentence = _sentence(block)
        if block.graph:
            yield _annotated(Item(sentence, line=block.start), block)
        elif sentence.text:
            yield Item(sentence, line=block.start)
        else:
            message = "these comments are passed over, since no sentence or graph follows them"
            yield Problem("warning", message, Place(block.start))


def _sentence(block: GraphBlock) -> Sentence:
    fields = [
        field._replace(key=HEADER) if field.key == REMARK and number < block.header else field
        for number, line in enumerate(block.comments)
        for field in read_comment(line)
    ]
    said = {key: str(value) for key, value, _ in reversed(fields) if value}
    sentence = Sentence(said.get("snt", ""))
    if "tok" in said:
        sentence = Sentence.from_forms(said["tok"].split(), said.get("snt"))
    elif words := words_of(said.get(WORD_IDS, "")):
        sentence = Sentence.from_forms(words, said.get("snt"))
    return replace(sentence, id=said.get("id"), metadata=tuple(fields), origin="penman")


def _annotated(item: Item, block: GraphBlock) -> Item:
    sentence, text = item.sentence, "\n".join(block.graph)
    if _is_chinese(text, sentence):
        sentence = replace(sentence, metadata=(*sentence.metadata, _original(text)))
        text = _to_penman(text, len(sentence.words or sentence.text.split()))
    value, slips, _ = parse(text)
    value = None if slips else value
    model = sentence.get(PREDICTED_BY)
    fields = [field for field in sentence.metadata if not (model and field.key == PREDICTED_BY)]
    problems, is_inline = [], bool(value and value.is_aligned)
    if value and not is_inline and (comment := sentence.get("alignments")):
        try:
            value = read_alignments(str(comment), value)
            text = notation.realign(text, value)
        except InputError as error:
            problems.append(Problem("warning", f"{error}, so none is used", Place(block.start)))
    if value and (is_inline or any(field.key == "alignments" for field in fields)):
        fields.append(alignment_mark(value, is_inline))
    if value and value.is_aligned and not sentence.tokens:
        # Alignments count the words between spaces, so no tokeniser may decide otherwise.
        spaced = Sentence.from_forms(sentence.text.split(), sentence.text)
        sentence = replace(sentence, tokens=spaced.tokens)
    author = str(model) if model else None
    annotation = Annotation("amr", value, text, author, bool(model), line=block.graph_start)
    sentence = replace(sentence, metadata=tuple(fields))
    return replace(item, sentence=sentence, annotations=(annotation,), problems=tuple(problems))
