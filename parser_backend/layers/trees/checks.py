"""The English Web Treebank's labels, and what is wrong or unfinished in a tree."""

from collections.abc import Iterator, Sequence

from parser_backend.graph import ROOT, word_id
from parser_backend.layers.base import Conventions
from parser_backend.layers.trees.notation import NO_TAG, spell
from parser_backend.layers.trees.value import (
    LABEL,
    TAG,
    Tree,
    category,
    functions,
    indices,
    leaf_ids,
    phrase_ids,
)
from parser_backend.problem import Problem

# The labels that a new corpus starts with, which are those of the English Web Treebank.


CATEGORIES = {
    "S": "clause",
    "SBAR": "subordinate or relative clause",
    "SBARQ": "question that opens with a wh-phrase",
    "SQ": "yes-no question, or what follows the wh-phrase",
    "SINV": "statement with its subject after the verb",
    "NP": "noun phrase",
    "NML": "nominal modifier within a noun phrase",
    "VP": "verb phrase",
    "PP": "prepositional phrase",
    "ADJP": "adjective phrase",
    "ADVP": "adverb phrase",
    "QP": "complex number or amount",
    "PRT": "verb particle",
    "WHNP": "wh- noun phrase",
    "WHPP": "wh- prepositional phrase",
    "WHADJP": "wh- adjective phrase",
    "WHADVP": "wh- adverb phrase",
    "CONJP": "conjunction of several words",
    "UCP": "coordination of unlike categories",
    "PRN": "parenthetical",
    "INTJ": "interjection",
    "FRAG": "fragment",
    "LST": "list marker",
    "NAC": "modifier that is not a constituent",
    "RRC": "reduced relative clause",
}
FUNCTIONS = {
    "SBJ": "subject",
    "PRD": "predicate that is not a verb phrase",
    "LGS": "agent of a passive",
    "TPC": "fronted topic",
    "VOC": "vocative",
    "NOM": "clause that acts as a noun",
    "ADV": "adverbial of no other kind",
    "TMP": "time",
    "LOC": "place",
    "DIR": "direction",
    "MNR": "manner",
    "PRP": "purpose or reason",
    "EXT": "extent",
    "CLR": "closely tied to the verb",
}
TAGS = {
    "NN": "noun, singular or mass",
    "NNS": "noun, plural",
    "NNP": "name, singular",
    "NNPS": "name, plural",
    "PRP": "personal pronoun",
    "PRP$": "possessive pronoun",
    "POS": "possessive ending",
    "EX": "existential there",
    "VB": "verb, base form",
    "VBP": "verb, present",
    "VBZ": "verb, present, third person singular",
    "VBD": "verb, past",
    "VBG": "verb, -ing form",
    "VBN": "verb, past participle",
    "MD": "modal",
    "TO": "infinitive to",
    "RP": "particle",
    "JJ": "adjective",
    "JJR": "adjective, comparative",
    "JJS": "adjective, superlative",
    "RB": "adverb",
    "RBR": "adverb, comparative",
    "RBS": "adverb, superlative",
    "DT": "determiner",
    "PDT": "word before a determiner",
    "CD": "number",
    "IN": "preposition or subordinator",
    "CC": "coordinator",
    "WDT": "wh- determiner",
    "WP": "wh- pronoun",
    "WP$": "whose",
    "WRB": "wh- adverb",
    "UH": "interjection",
    "FW": "foreign word",
    "LS": "list marker",
    "SYM": "symbol",
    "ADD": "web or mail address",
    "AFX": "affix that stands apart",
    "GW": "piece of a broken word",
    "$": "currency sign",
    ".": "end of a sentence",
    ",": "comma or the like",
    ":": "colon or dash",
    "``": "opening quote",
    "''": "closing quote",
    "-LRB-": "opening bracket",
    "-RRB-": "closing bracket",
    "HYPH": "hyphen",
    "NFP": "other punctuation, or an emoticon",
}

INVENTORY = {"category": CATEGORIES, "function": FUNCTIONS, "tag": TAGS}


def check(tree: Tree, words: Sequence[str], conventions: Conventions) -> Iterator[Problem]:
    yield from _check_labels(tree, conventions)
    yield from _check_tags(tree, words, conventions)
    yield from _check_traces(tree)
    if not tree.is_whole:
        yield Problem("warning", "no phrase holds the whole sentence yet")


def _check_labels(tree: Tree, conventions: Conventions) -> Iterator[Problem]:
    for node, phrase in zip(phrase_ids(tree), tree.phrases, strict=True):
        if node == ROOT:
            continue
        if phrase.is_wrapper:
            message = f"`{phrase.label}` belongs around the whole tree, and nowhere else"
            yield Problem("warning", message, None, (node,), LABEL)
        parts = [("category", category(phrase.label))]
        parts += (("function", function) for function in functions(phrase.label))
        for label_set, part in parts:
            if conventions.forbids(label_set, part):
                message = f"`{part}` is not a {label_set} of this corpus"
                yield Problem("error", message, None, (node,), LABEL)


def _check_tags(tree: Tree, words: Sequence[str], conventions: Conventions) -> Iterator[Problem]:
    known = conventions.label_sets[TAG].labels if TAG in conventions.label_sets else ()
    for word, tag in enumerate(tree.tags):
        if tag and conventions.forbids(TAG, tag):
            message = f"`{tag}` is not a tag of this corpus"
            yield Problem("error", message, None, (word_id(word),), TAG)
        elif category(tag) in CATEGORIES and tag not in known:
            phrase = f"({tag} ({NO_TAG} {spell(words[word])}))"
            message = f"`{tag}` is this word's tag: for a phrase of one word, write `{phrase}`"
            yield Problem("warning", message, None, (word_id(word),), TAG)
    if untagged := tuple(word_id(word) for word, tag in enumerate(tree.tags) if not tag):
        count = "1 word has" if len(untagged) == 1 else f"{len(untagged)} words have"
        yield Problem("warning", f"{count} no tag yet", nodes=untagged)


def _check_traces(tree: Tree) -> Iterator[Problem]:
    antecedents = {index for phrase in tree.phrases for index in indices(phrase.label)}
    for node, leaf in zip(leaf_ids(tree), tree.leaves, strict=True):
        for index in set(indices(leaf.empty)) - antecedents:
            message = f"`{leaf.empty}` points to nothing: no phrase's label ends in `-{index}`"
            yield Problem("warning", message, nodes=(node,))
