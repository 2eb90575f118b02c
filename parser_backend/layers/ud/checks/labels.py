"""Labels, judged by the corpus's sets first and by UD's rules of form second."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from difflib import get_close_matches
from functools import lru_cache
from itertools import accumulate

import regex

from parser_backend.layers.base import LabelSet
from parser_backend.layers.ud.enhanced import read_deps
from parser_backend.layers.ud.features import sort_features, split_features
from parser_backend.layers.ud.inventory import DEPRELS, INVENTORY, UPOS, universal
from parser_backend.layers.ud.notation import Entry
from parser_backend.layers.ud.value import BLANK
from parser_backend.problem import Problem

Fault = tuple[str, ...]
"""A message, and then any cells that would mend it."""

_OPEN = LabelSet(frozenset())
_SUBTYPE = regex.compile(r"[a-z]+")
_CASE_MARKER = regex.compile(r"(?:[\p{Ll}\p{Lm}\p{Lo}\p{M}]++(?:_(?!$)|$))+")
_FEATURE_NAME = regex.compile(r"[A-Z][A-Za-z0-9]*(\[[a-z0-9]+\])?")
_FEATURE_VALUE = regex.compile(r"[A-Z0-9][A-Za-z0-9]*")


def check_labels(nodes: Sequence[Entry], sets: Mapping[str, LabelSet]) -> Iterator[Problem]:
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
        stems = accumulate(label.split(":"), lambda stem, part: f"{stem}:{part}")
        listed = [stem for stem in stems if stem in known.labels]
        if label in listed:
            continue
        if not listed and label != "ref":
            if known.closed:
                return (f"`{label}` does not start with one of this corpus's relations",)
            if universal(label) not in (*DEPRELS, "ref"):
                return (f"`{label}` does not start with a UD relation, or `ref`",)
        if not _are_extensions(label.split(":")[1:]):
            return (f"write `{label}` in lower case, as relation:subtype:case_marker:case",)
    return ()


def _are_extensions(parts: list[str]) -> bool:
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
