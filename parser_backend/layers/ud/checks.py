"""The checks that decide whether a UD analysis can be done: its form, and the corpus's labels.

They match level 2 of UD's validator, except that cells left blank draw only a warning. They run in
process, since an import needs them for each sentence. `validator` has the other levels.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from difflib import get_close_matches
from functools import lru_cache
from itertools import accumulate

import regex

from parser_backend.layers.base import Conventions, LabelSet
from parser_backend.layers.ud import enhanced
from parser_backend.layers.ud.enhanced import read_deps, write_deps
from parser_backend.layers.ud.inventory import DEPRELS, INVENTORY, UPOS, universal
from parser_backend.layers.ud.notation import COLUMNS, NotationRow, entries
from parser_backend.layers.ud.value import (
    BLANK,
    NO_SPACE,
    TOP,
    UdAnalysis,
    has_space,
    sort_features,
    split_features,
    with_space,
)
from parser_backend.problem import Problem
from parser_backend.sentence import Sentence, Token

# Labels, judged by the corpus's sets first and by UD's rules of form second.


Fault = tuple[str, ...]
"""A message, and then any cells that would mend it."""

_OPEN = LabelSet(frozenset())
_SUBTYPE = regex.compile(r"[a-z]+")
_CASE_MARKER = regex.compile(r"(?:[\p{Ll}\p{Lm}\p{Lo}\p{M}]++(?:_(?!$)|$))+")
_FEATURE_NAME = regex.compile(r"[A-Z][A-Za-z0-9]*(\[[a-z0-9]+\])?")
_FEATURE_VALUE = regex.compile(r"[A-Z0-9][A-Za-z0-9]*")


def _check_labels(nodes: Sequence[NotationRow], sets: Mapping[str, LabelSet]) -> Iterator[Problem]:
    upos, xpos, deprels, feats = (sets.get(name, _OPEN) for name in INVENTORY)
    for entry in nodes:
        row = entry.row
        if row.upos not in upos.labels and (fault := _upos_fault(row.upos, upos)):
            yield entry.problem("upos", *fault)
        if row.xpos not in xpos.labels and (fault := _xpos_fault(row.xpos, xpos)):
            yield entry.problem("xpos", *fault)
        if fault := _feats_fault(row.feats, feats):
            yield entry.problem("feats", *fault)
        is_new = row.deprel not in deprels.labels and entry.kind == "word"
        if is_new and (fault := _deprel_fault(row.deprel, deprels)):
            yield entry.problem("deprel", *fault)
        if fault := _deps_fault(row.deps, deprels):
            yield entry.problem("deps", *fault)


def _upos_fault(tag: str, known: LabelSet) -> Fault:
    if tag == BLANK or (tag in UPOS and not known.closed):
        return ()
    if known.closed:
        return _unknown(tag, "one of this corpus's UPOS tags", known.labels)
    return _unknown(tag, "a UPOS tag", {*UPOS, *known.labels})


def _xpos_fault(tag: str, known: LabelSet) -> Fault:
    if tag == BLANK:
        return ()
    if known.closed:
        return _unknown(tag, "one of this corpus's XPOS tags", known.labels)
    return ("XPOS cannot hold a space", "".join(tag.split())) if len(tag.split()) > 1 else ()


def _deprel_fault(label: str, known: LabelSet) -> Fault:
    if label == BLANK:
        return ()
    if known.closed:
        return _unknown(label, "one of this corpus's relations", known.labels)
    relation, colon, subtype = label.partition(":")
    if relation not in DEPRELS:
        return _unknown(label, "a UD relation", {*DEPRELS, *known.labels})
    if colon and not _SUBTYPE.fullmatch(subtype):
        return f"a subtype of `{relation}` is one word in the letters a to z", relation
    return ()


@lru_cache(maxsize=1 << 14)
def _deps_fault(cell: str, known: LabelSet) -> Fault:
    for _, label in read_deps(cell).edges:
        if label in known.labels:
            continue
        stems = accumulate(label.split(":"), lambda stem, part: f"{stem}:{part}")
        listed = [stem for stem in stems if stem in known.labels]
        if not listed and label != "ref":
            if known.closed:
                return (f"`{label}` does not start with one of this corpus's relations",)
            if universal(label) not in (*DEPRELS, "ref"):
                return (f"`{label}` does not start with a UD relation, or `ref`",)
        if not _are_extensions(*label.split(":")[1:]):
            return (f"write `{label}` in lower case, as relation:subtype:case_marker:case",)
    return ()


@lru_cache(maxsize=1 << 12)
def _are_extensions(*parts: str) -> bool:
    """Whether these are a subtype, a case marker and a case, any of which may be missing."""
    for pattern in (_SUBTYPE, _CASE_MARKER, _SUBTYPE):
        if parts and pattern.fullmatch(parts[0]):
            parts = parts[1:]
    return not parts


@lru_cache(maxsize=1 << 14)
def _feats_fault(cell: str, known: LabelSet) -> Fault:
    items = split_features(cell)
    for item in items:
        if item not in known.labels and (fault := _feature_fault(item, known)):
            message, *fixes = fault
            mended = ("|".join(fix if i == item else i for i in items) for fix in fixes)
            return message, *map(sort_features, mended)
    if not all("=" in item for item in items):  # CoNLL-X's bare values are told by their order.
        return ()
    names = [item.partition("=")[0] for item in dict.fromkeys(items)]
    if repeated := next((name for name in names if names.count(name) > 1), None):
        return (f"`{repeated}` is given twice: keep one, or join the values with a comma",)
    if (tidy := sort_features(cell)) != cell:
        return "list features and their values once each, in alphabetical order", tidy
    return ()


def _feature_fault(item: str, known: LabelSet) -> Fault:
    name, _, written = item.partition("=")
    values = written.split(",")
    if all(f"{name}={value}" in known.labels for value in values):
        return ()
    if known.closed:
        return _unknown(item, "one of this corpus's features", known.labels)
    if _FEATURE_NAME.fullmatch(name) and all(map(_FEATURE_VALUE.fullmatch, values)):
        return ()
    kind = "a feature, written like `Number=Sing`"
    return _unknown(item, kind, {*INVENTORY["feats"], *known.labels})


def _unknown(label: str, kind: str, choices: Collection[str]) -> Fault:
    spellings = {choice.lower(): choice for choice in sorted(choices)}
    close = (
        [label.lower()]
        if label.lower() in spellings
        else get_close_matches(label.lower(), spellings)
    )
    fixes = [spellings[match] for match in close]
    advice = f": did you mean `{fixes[0]}`?" if fixes else ""
    return f"`{label}` is not {kind}{advice}", *fixes


# Cells that must be blank, white space, and MISC.


_MUST_BE_BLANK = {"word": (), "empty": ("head", "deprel"), "range": COLUMNS[2:-1]}
_USUAL_MISC = (BLANK, NO_SPACE)
_SINGLE_KEYS = ("SpaceAfter", "Lang", "Translit", "LTranslit", "Gloss", "LId", "LDeriv", "Ref")


def _check_cells(lines: Sequence[NotationRow], sentence: Sentence) -> Iterator[Problem]:
    for entry in lines:
        for column in _MUST_BE_BLANK[entry.kind]:
            cell = entry.cells[COLUMNS.index(column)]
            if cell != BLANK and (column, cell) != ("feats", "Typo=Yes"):
                owner = "a range" if entry.kind == "range" else "an empty node"
                yield entry.problem(column, f"{owner} has no {column.upper()}: write `_`", BLANK)
        lemma, misc = entry.row.lemma, entry.row.misc
        if "  " in lemma:
            yield _doubled_spaces(entry, "lemma", lemma)
        if "  " in misc:
            yield _doubled_spaces(entry, "misc", misc)
        if misc not in _USUAL_MISC:
            yield from (entry.problem("misc", *fault) for fault in _misc_faults(misc))
    yield from _check_spacing(lines, sentence)


def _doubled_spaces(entry: NotationRow, column: str, cell: str) -> Problem:
    return entry.problem(column, "spaces cannot be doubled", " ".join(cell.split()))


@lru_cache(maxsize=1 << 12)
def _misc_faults(misc: str) -> tuple[Fault, ...]:
    items = misc.split("|")
    keys = [item.partition("=")[0] for item in items]
    faults: list[Fault] = [
        (f"`{key}` is given twice: keep one",) for key in _SINGLE_KEYS if keys.count(key) > 1
    ]
    for key, item in zip(keys, items, strict=True):
        if item == "NoSpaceAfter=Yes" or (item.startswith("SpaceAfter=") and item != NO_SPACE):
            rest = "|".join(other for other in items if other != item) or BLANK
            faults.append((f"`{key}` is either `{NO_SPACE}` or left out", rest))
    return tuple(faults)


def _check_spacing(lines: Sequence[NotationRow], sentence: Sentence) -> Iterator[Problem]:
    tokens = sentence.tokens
    token = inner_words = 0
    for entry in lines:
        misc = entry.row.misc
        if entry.kind == "empty" or inner_words:
            inner_words -= entry.kind == "word"
            if not has_space(misc):
                owner = "an empty node" if entry.kind == "empty" else "a word inside a range"
                message = f"{owner} cannot have `{NO_SPACE}`"
                yield entry.problem("misc", message, with_space(misc, True))
            continue
        space = sentence.space_after(token)
        if space != has_space(misc) and _are_in_text(tokens[token : token + 2]):
            found, advice = ("a", "remove") if space else ("no", "add")
            message = f"the text has {found} space after `{entry.form}`: {advice} `{NO_SPACE}`"
            yield entry.problem("misc", message, with_space(misc, space))
        inner_words = len(tokens[token].parts)
        token += 1


def _are_in_text(pair: Sequence[Token]) -> bool:
    return len(pair) == 2 and all(token.start < token.end for token in pair)


# The basic arcs must make a tree, and the enhanced edges a connected graph.


_tidied = lru_cache(maxsize=1 << 12)(write_deps)
_UNREADABLE_EDGE = "`{}` is not an enhanced edge: write it as `2:obj`"


def _check_tree(words: Sequence[NotationRow]) -> Iterator[Problem]:
    for word in words:
        if (word.row.head or 0) > len(words):
            advice = f"a head is a number from 1 to {len(words)}, or 0 for the root"
            yield word.problem("head", f"there is no word {word.row.head}: {advice}")
    roots = [word for word in words if word.row.head == 0]
    # CoNLL-X treebanks, which name their relations otherwise, attach several words to the root.
    is_ud = all(universal(word.row.deprel) in (BLANK, *DEPRELS) for word in roots)
    for word in roots[1:] if is_ud else ():
        message = f"`{roots[0].form}` is the root already: give `{word.form}` a head"
        yield word.problem("head", message, roots[0].id)
    for cycle in _cycles(words):
        if len(cycle) == 1:
            yield cycle[0].problem("head", f"`{cycle[0].form}` cannot be its own head")
        else:
            message = f"{_listed(cycle)} head each other in a cycle: attach one of them elsewhere"
            yield Problem("error", message, nodes=tuple(w.node for w in cycle), feature="head")


def _check_enhanced(value: UdAnalysis, nodes: Sequence[NotationRow]) -> Iterator[Problem]:
    rows = enhanced.rows_by_id(value)
    if not enhanced.is_enhanced(rows):
        return
    entries = dict(zip(rows, nodes, strict=True))
    excused = [id for id, row in rows.items() if row.deps == BLANK]
    for id, entry in entries.items():
        edges, unreadable = read_deps(entry.row.deps)
        faults = list(map(_UNREADABLE_EDGE.format, unreadable)) if unreadable else []
        for head, _ in edges:
            if head == id:
                faults.append(f"`{entry.form}` cannot be its own enhanced head")
            elif head not in rows and head != TOP:
                faults.append(f"there is no word or empty node {head}")
        if faults:
            excused.append(id)
            yield from (entry.problem("deps", fault) for fault in faults)
        elif len(edges) > 1 and (tidy := _tidied(edges)) != entry.row.deps:
            yield entry.problem("deps", "list each enhanced edge once, by head, then label", tidy)
    if lost := [entries[id] for id in enhanced.unreached(rows, excused)]:
        message = f"no enhanced path leads from the root to {_listed(lost)}: add an edge"
        yield Problem("error", message, nodes=tuple(e.node for e in lost), feature="deps")


def _check_blanks(nodes: Sequence[NotationRow]) -> Iterator[Problem]:
    """Warn once for each column that a finished tree would fill, and this one leaves blank."""
    words = [entry for entry in nodes if entry.kind == "word"]
    has_graph = any(entry.kind == "empty" or entry.row.deps != BLANK for entry in nodes)
    unfilled = {
        "upos": [word for word in words if word.row.upos == BLANK],
        "head": [word for word in words if word.row.head is None],
        "deprel": [w for w in words if w.row.deprel == BLANK and w.row.head is not None],
        "deps": [entry for entry in nodes if has_graph and entry.row.deps == BLANK],
    }
    for column, blank in unfilled.items():
        if blank:
            which = "every word" if 1 < len(blank) == len(nodes) else _listed(blank)
            message = f"{column.upper()} is still blank for {which}"
            yield Problem("warning", message, nodes=tuple(e.node for e in blank), feature=column)


def _cycles(words: Sequence[NotationRow]) -> Iterator[list[NotationRow]]:
    heads = {number: word.row.head for number, word in enumerate(words, 1)}
    for start in range(1, len(words) + 1):
        path = []
        number: int | None = start
        while number in heads:
            path.append(number)
            number = heads.pop(number)
        if number in path:
            yield [words[n - 1] for n in sorted(path[path.index(number) :])]


def _listed(entries: Sequence[NotationRow]) -> str:
    names = [f"`{entry.form}`" for entry in entries]
    if len(names) > 4:
        names[3:] = [f"{len(names) - 3} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def check(value: UdAnalysis, sentence: Sentence, conventions: Conventions) -> list[Problem]:
    lines = entries(value, sentence)
    words = [entry for entry in lines if entry.kind == "word"]
    nodes = [entry for entry in lines if entry.kind != "range"]
    return [
        *_check_tree(words),
        *_check_columns(value, lines, sentence, conventions),
        *_check_blanks(nodes),
    ]


def is_surely_valid(value: UdAnalysis, sentence: Sentence, conventions: Conventions) -> bool:
    """Whether `check` would find no error. It skips the slower search for warnings."""
    if len(value.words) != len(sentence.words):
        return False
    lines = entries(value, sentence)
    words = [entry for entry in lines if entry.kind == "word"]
    return not any(_check_tree(words)) and not _check_columns(value, lines, sentence, conventions)


def _check_columns(
    value: UdAnalysis, lines: list[NotationRow], sentence: Sentence, conventions: Conventions
) -> list[Problem]:
    nodes = [entry for entry in lines if entry.kind != "range"]
    return [
        *_check_enhanced(value, nodes),
        *_check_labels(nodes, conventions.label_sets),
        *_check_cells(lines, sentence),
    ]
