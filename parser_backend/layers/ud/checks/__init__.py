"""What is wrong with an analysis.

What the UD validator rejects at level 2 is an error, except that cells left blank draw only a
warning. The commonest of its level 3 rules are warnings too.
"""

from parser_backend.layers.base import Conventions
from parser_backend.layers.ud.checks.cells import check_cells
from parser_backend.layers.ud.checks.guidelines import check_guidelines
from parser_backend.layers.ud.checks.labels import check_labels
from parser_backend.layers.ud.checks.structure import check_blanks, check_enhanced, check_tree
from parser_backend.layers.ud.notation import entries
from parser_backend.layers.ud.value import Analysis
from parser_backend.problem import Problem
from parser_backend.sentence import Sentence


def check(value: Analysis, sentence: Sentence, conventions: Conventions) -> list[Problem]:
    lines = list(entries(value, sentence))
    words = [entry for entry in lines if entry.kind == "word"]
    nodes = [entry for entry in lines if entry.kind != "range"]
    broken_tree = list(check_tree(words))
    return [
        *broken_tree,
        *check_enhanced(value, nodes),
        *check_labels(nodes, conventions.label_sets),
        *check_cells(lines, sentence),
        *([] if broken_tree else check_guidelines(words)),
        *check_blanks(nodes),
    ]
