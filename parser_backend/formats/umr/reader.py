"""Reading UMR's files. Each sentence keeps its lines, so that it can be written back as it came."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from parser_backend.documents import NEW_DOCUMENT
from parser_backend.formats.interlinear import roles as role
from parser_backend.formats.interlinear.alignment import Line, glossed_words
from parser_backend.formats.metadata import PREDICTED_BY, original_field
from parser_backend.formats.source import Source
from parser_backend.glosses import escaped, with_misc_cells
from parser_backend.item import Annotation, Item
from parser_backend.layers.amr import notation as penman
from parser_backend.layers.amr.value import Instance, Words
from parser_backend.layers.umr import notation
from parser_backend.problem import Place, Problem
from parser_backend.sentence import Field, Sentence

NAME = "umr"

_RULE = re.compile(r"\s*#{20,}\s*$")
_NUMBER = re.compile(r"\s*#\s*::\s*snt([0-9]{1,9})\b(.*)")
_META = re.compile(r"\s*#\s*meta-info\b")
_HEADINGS = re.compile(
    r"\s*#+\s*(?:(sentence[ -]level graph)|(alignments?)|(document[ -]level annotation))\s*:?\s*$",
    re.IGNORECASE,
)
_TIER = re.compile(r"([^\s:#][^:]{0,59}):(.*)")
_ALIGNMENT = re.compile(r"\s*([^\s:]+)\s*:\s*((?:-?[0-9]{1,4}--?[0-9]{1,4}\s*,?\s*)*)")
_TIER_ROLES = {
    role.WORDS: r"words?|tx",
    role.MORPHEMES: r"morphemes?|mb",
    role.MORPHEME_GLOSSES: r"morpheme gloss.*|ge",
    role.GLOSSES: r"word gloss.*",
    role.TRANSLATION: r"sentence gloss.*|english sent.* gloss|translation.*|tr",
}


class Block(NamedTuple):
    """A sentence as a file has it. `header` is its lines before the graph's heading.

    `tiers` names the tier that has each role. `number` is the one after `snt`.
    """

    item: Item
    header: str
    number: int | None
    tiers: dict[str, str]


def sniff(opening: list[str]) -> float:
    headings = [found.lastindex for found in map(_HEADINGS.match, opening) if found]
    return float(1 in headings or 3 in headings)


def read(source: Source) -> Iterator[Item | Problem]:
    last = 0
    for start, lines in _blocks(source.raw_lines()):
        if not any(map(_HEADINGS.match, lines)):
            message = "this is not a UMR sentence: it lacks `# sentence level graph:`"
            yield Problem("error", message, Place(start))
            continue
        item, _, number, _ = read_block(lines, start)
        fields = [
            *item.sentence.metadata,
            original_field(NAME, "", "".join(f"{x}\n" for x in lines)),
        ]
        if number is not None:
            fields[:0], last = [Field(NEW_DOCUMENT, None)] * (number <= last), number
        yield replace(item, sentence=replace(item.sentence, metadata=tuple(fields)))


def number_in(record: str) -> int | None:
    found = next(filter(None, map(_NUMBER.match, record.split("\n"))), None)
    return int(found[1]) if found else None


def _blocks(lines: Iterable[tuple[int, str]]) -> Iterator[tuple[int, list[str]]]:
    start, block, has_graph = 1, list[str](), False
    for number, line in lines:
        if has_graph and (_RULE.match(line) or _META.match(line) or _NUMBER.match(line)):
            yield start, block
            start, block, has_graph = number, [], False
        block.append(line)
        has_graph = has_graph or bool(_HEADINGS.match(line))
    if any(line.strip("# \t") for line in block):
        yield start, block


def read_block(lines: Sequence[str], start: int = 1) -> Block:
    sections: dict[int, list[tuple[int, str]]] = {0: [], 1: [], 2: [], 3: []}
    current = 0
    for number, line in enumerate(lines, start):
        if found := _HEADINGS.match(line):
            current = found.lastindex or 0
        else:
            sections[current].append((number, line))
    header = [line for _, line in sections[0]]
    sentence, snt, tiers = _sentence(header)
    model = sentence.get(PREDICTED_BY)
    sentence = replace(
        sentence, metadata=tuple(f for f in sentence.metadata if f.key != PREDICTED_BY)
    )
    graph, links = ("\n".join(x.rstrip() for _, x in sections[n]).strip("\n") for n in (1, 3))
    aligned, problems = _alignments(sections[2], len(sentence.words))
    value, faults, _ = penman.parse(graph)
    if value and aligned and not faults:
        words = value.realigned(
            lambda s: aligned.get(s.target.variable, ()) if isinstance(s.target, Instance) else ()
        )
        graph = penman.realign(graph, words)
        problems += (
            Problem("warning", f"the alignment names `{name}`, which the graph lacks", Place(start))
            for name in aligned
            if name not in value.instances
        )
    text = notation.joined(graph, links)
    first = next((number for number, line in sections[1] if line.strip()), None)
    # Only the graph's lines are the file's, so a problem in the links is told at the sentence.
    annotation = Annotation(
        NAME,
        notation.read(text).value,
        text,
        str(model) if model else None,
        bool(model),
        line=None if links else first,
    )
    item = Item(sentence, (annotation,) if text else (), line=start, problems=tuple(problems))
    return Block(item, "".join(f"{line}\n" for line in header), snt, tiers)


def _sentence(header: Sequence[str]) -> tuple[Sentence, int | None, dict[str, str]]:
    id, number, said = None, None, ""
    fields: list[Field] = []
    lines: dict[str, tuple[str, Line, str]] = {}
    for line in (each for each in header if each.strip("# \t")):
        if found := _NUMBER.match(line):
            number, said = int(found[1]), found[2]
        elif _META.match(line):
            for key, _, value in (entry.partition("=") for entry in line.split(" :: ")[1:]):
                if key.strip() == "sent_id":
                    id = value.strip() or None
                else:
                    fields.append(Field(key.strip(), value.strip()))
        elif found := _TIER.match(line):
            name, value = found[1].strip(), " ".join(found[2].split())
            fitting = (r for r, usual in _TIER_ROLES.items() if re.fullmatch(usual, name.lower()))
            if (kind := next(fitting, None)) and kind not in lines:
                lines[kind] = name, Line(found[2], found.start(2), kind != role.WORDS), value
            elif name != "Index":
                fields.append(Field(name, value))
        else:
            fields.append(Field("comment", line.strip("# \t")))
    tiers = {kind: name for kind, (name, _, _) in lines.items()}
    words = lines[role.WORDS][1] if role.WORDS in lines else Line(said, has_morphemes=False)
    under = {
        kind: line for kind, (_, line, value) in lines.items() if kind in role.OF_WORDS and value
    }
    glossed, unfitting = glossed_words(words, under)
    fields += (Field(lines[kind][0], lines[kind][2]) for kind in unfitting)
    fields += (
        [Field("translation", lines[role.TRANSLATION][2])] if role.TRANSLATION in lines else []
    )
    sentence = replace(
        Sentence.from_forms(words.entries), id=id, metadata=tuple(fields), origin=NAME
    )
    cells = ["|".join(f"{k}={escaped(v)}" for k, v in word.misc.items()) or "_" for word in glossed]
    return with_misc_cells(sentence, cells), number, tiers


def _alignments(
    lines: Iterable[tuple[int, str]], size: int
) -> tuple[dict[str, Words], list[Problem]]:
    """Read lines such as `s1p: 2-3,5-5`. Words count from 1, and `0-0` is none."""
    aligned, problems = {}, []
    for number, line in lines:
        if found := _ALIGNMENT.fullmatch(line):
            pairs = re.findall(r"(-?[0-9]+)-(-?[0-9]+)", found[2])
            words = [w for a, b in pairs for w in range(max(int(a), 1) - 1, int(b))]
            aligned[found[1]] = tuple(dict.fromkeys(word for word in words if word < size))
            if any(word >= size for word in words):
                problems.append(Problem("warning", "this runs past the last word", Place(number)))
        elif line.strip():
            message = "this is not an alignment, which is like `s1p: 2-3`"
            problems.append(Problem("warning", message, Place(number)))
    return aligned, problems
