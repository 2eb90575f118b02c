"""The words that enhanced labels take in: `obl:in`, `advcl:because`, `conj:and`.

Heads learn labels without them, which are few and common. The tree then says which word it is.
"""

from collections.abc import Container, Iterator, Sequence

from parser_backend.layers.ud.inventory import universal
from parser_backend.layers.ud.prediction.propagation import BasicTree

UNMARKED = "_"

MARKED = ("obl", "nmod", "acl", "advcl", "conj")


def without_marker(label: str, basic_relations: Container[str]) -> str:
    """
    >>> [without_marker(each, {"obl:agent"}) for each in ("obl:in", "obl:agent", "nsubj:xsubj")]
    ['obl', 'obl:agent', 'nsubj:xsubj']
    """
    is_marked = universal(label) in MARKED and label not in basic_relations
    return universal(label) if is_marked else label


def marked_labels(
    tree: BasicTree, forms: Sequence[str], head: int, word: int, label: str
) -> list[str]:
    """The labels that an edge could have, by the function words of the first word that has any."""
    relations = ("cc",) if label == "conj" else ("case", "mark")
    for bearer in _bearers(tree, head, word, label):
        if markers := tree.with_relation(bearer, *relations):
            phrases = [[marker, *tree.with_relation(marker, "fixed")] for marker in markers]
            spellings = [[forms[n - 1] for n in phrase] for phrase in phrases]
            spellings += ([tree.rows[n].lemma for n in phrase] for phrase in phrases)
            spellings.append([forms[n - 1] for phrase in phrases for n in phrase])
            return [f"{label}:{'_'.join(spelling).lower()}" for spelling in spellings]
        # The treebank calls this one an adverb, and yet takes it into the label.
        if label == "advcl" and any(tree.rows[n].lemma == "when" for n in tree.dependents[bearer]):
            return ["advcl:when"]
    return []


def _bearers(tree: BasicTree, head: int, word: int, label: str) -> Iterator[int]:
    if label == "conj":
        conjuncts = tree.with_relation(head, "conj")
        yield from (conjunct for conjunct in conjuncts if conjunct >= word)
    elif head in tree.below(word):
        yield from (each for each, antecedent in tree.relativisers.items() if antecedent == word)
    else:
        yield word
        if tree.rows[word].deprel == "conj":
            yield tree.heads[word]
