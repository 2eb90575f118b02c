"""What is wrong with an analysis.

What the UD validator rejects at level 2 is an error, except that cells left blank draw only a
warning. The commonest of its level 3 rules are warnings too.
"""

from parser_backend.layers.base import Conventions
from parser_backend.layers.ud.checks.cells import check_cells
from parser_backend.layers.ud.checks.guidelines import check_guidelines
from parser_backend.layers.ud.checks.labels import check_labels
from parser_backend.layers.ud.checks.structure import check_blanks, check_enhanced, check_tree
from parser_backend.layers.ud.notation import Entry, entries
from parser_backend.layers.ud.value import Analysis
from parser_backend.problem import Problem
from parser_backend.sentence import Sentence


def check(value: Analysis, sentence: Sentence, conventions: Conventions) -> list[Problem]:
    lines = entries(value, sentence)
    words = [entry for entry in lines if entry.kind == "word"]
    nodes = [entry for entry in lines if entry.kind != "range"]
    broken_tree = list(check_tree(words))
    return [
        *broken_tree,
        *_check_columns(value, lines, sentence, conventions),
        *([] if broken_tree else check_guidelines(words)),
        *check_blanks(nodes),
    ]


def is_sound(value: Analysis, sentence: Sentence, conventions: Conventions) -> bool:
    """Whether `check` would find no error. The search for warnings takes longer, and is spared."""
    if len(value.words) != len(sentence.words):
        return False
    lines = entries(value, sentence)
    words = [entry for entry in lines if entry.kind == "word"]
    return not any(check_tree(words)) and not _check_columns(value, lines, sentence, conventions)


def _check_columns(
    value: Analysis, lines: list[Entry], sentence: Sentence, conventions: Conventions
) -> list[Problem]:
    nodes = [entry for entry in lines if entry.kind != "range"]
    return [
        *check_enhanced(value, nodes),
        *check_labels(nodes, conventions.label_sets),
        *check_cells(lines, sentence),
    ]
