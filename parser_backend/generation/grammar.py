"""The rules that were extracted from sembanks, and the words that can say each node."""

import gzip
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, field
from math import log
from pathlib import Path
from typing import NamedTuple, Self

import msgspec

from parser_backend.generation.tree import TreeNode, spanning_trees
from parser_backend.generation.written_rules import (
    EMPTY,
    MULTI_SENTENCE,
    PRONOUN_FORMS,
    PRONOUN_TAGS,
    absorb,
    apply_written_rules,
    may_be_silent,
    permits,
    spellings,
)
from parser_backend.layers.amr.value import Amr, is_roleset, lemma_of, unquote

GRAMMAR_FILE = "grammar.json.gz"
ROOT_TAG = "root"

_UNSEEN = 0.3
"""The count that an inflected form gets for being possible."""
_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")


class Marking(NamedTuple):
    """An argument's side of its head, and the function words before and after it."""

    is_right: bool
    before: str = ""
    after: str = ""


class Rule(NamedTuple):
    """A right-hand side, with the log of its share among those of its left-hand side.

    `arguments` go from the head outwards, each as its place among the sorted children and the
    number of its marking, or -1 if it is not said. An abstract rule has no `text`.
    """

    tag: str
    text: str
    arguments: tuple[tuple[int, int], ...]
    share: float


class Realisation(NamedTuple):
    """Words for a node, with their log probabilities given the node, and given its tag too."""

    text: str
    tag: str
    source: str
    given_node: float = 0.0
    given_tag: float = 0.0


@dataclass
class Grammar:
    fragments: set[str] = field(default_factory=set)
    """The pairs of nodes that one word usually says, as `teacher` does."""
    words: dict[str, list[tuple[str, str, int]]] = field(default_factory=dict)
    """By a node's label: text, tag and count."""
    inflections: dict[str, dict[str, str]] = field(default_factory=dict)
    """By lemma and Penn Treebank tag."""
    pronouns: dict[str, str] = field(default_factory=dict)
    """By `referent_key`."""
    markings: list[Marking] = field(default_factory=list)
    basic: dict[str, list[Rule]] = field(default_factory=dict)
    """By a label and the children's roles."""
    abstract: dict[str, list[Rule]] = field(default_factory=dict)
    """By a tag and the children's roles."""

    @classmethod
    def read(cls, folder: Path) -> Self:
        return msgspec.json.decode(gzip.decompress((folder / GRAMMAR_FILE).read_bytes()), type=cls)

    def write(self, folder: Path) -> None:
        content = msgspec.json.encode(self, order="sorted")
        (folder / GRAMMAR_FILE).write_bytes(gzip.compress(content, mtime=0))

    def trees(self, value: Amr) -> list[TreeNode]:
        """Make the transducer's inputs."""
        roots = spanning_trees(value)
        for root in roots:
            apply_written_rules(root)
            contract(root, self.fragments)
        return roots

    def realisations(self, node: TreeNode) -> list[Realisation]:
        """List the ways to say a node, the likeliest first. There is always one."""
        if node.kind == "root":
            return [Realisation("", ROOT_TAG, "written")]
        silence = [Realisation("", EMPTY, "written")] if may_be_silent(node) else []
        if node.label == MULTI_SENTENCE and silence:
            return silence
        if node.referent:
            written = list(
                zip(PRONOUN_FORMS[self._pronoun(node.referent)], PRONOUN_TAGS, strict=True)
            )
        elif not (written := spellings(node)):
            found = self._from_tables(node.label, only_seen=bool(silence))
            return [*silence, *([x for x in found if permits(node, x.text, x.tag)] or found)]
        return [*silence, *(Realisation(text, tag, "written") for text, tag in written)]

    def word_classes(self, label: str) -> str:
        """The first letters of the tags that a concept's lemma can have."""
        return "".join(sorted({tag[0] for tag in self.inflections.get(lemma_of(label), ())}))

    def _pronoun(self, referent: TreeNode) -> str:
        if referent.label in PRONOUN_FORMS:
            return referent.label
        usual = "they" if referent.label in ("person", "and") or referent.child(":quant") else "it"
        return self.pronouns.get(referent_key(referent), usual)

    def _from_tables(self, label: str, only_seen: bool) -> list[Realisation]:
        seen = {(text, tag): float(count) for text, tag, count in self.words.get(label, ())}
        # A fragment has no lemma to inflect.
        is_closed = only_seen or label in self.fragments or (seen and label.startswith("amr-"))
        counts = Counter(
            seen if is_closed else dict.fromkeys(self._inflected(label), _UNSEEN) | seen
        )
        by_tag: Counter[str] = Counter()
        for (_, tag), count in counts.items():
            by_tag[tag] += count
        total = by_tag.total()
        return [
            Realisation(
                text.capitalize() if text in _WEEKDAYS else text,
                tag,
                "basic" if (text, tag) in seen else "inflected",
                log(count / total),
                log(count / by_tag[tag]),
            )
            for (text, tag), count in counts.most_common()
        ]

    def _inflected(self, label: str) -> list[tuple[str, str]]:
        """Inflect a roleset's first word, or a noun's last. An unknown one passes through."""
        is_verb = is_roleset(label)
        parts = lemma_of(unquote(label)).replace("-", " ").split() or [label]
        place = 0 if is_verb else len(parts) - 1
        known = self.inflections.get(parts[place], {})
        forms = {tag: form for tag, form in known.items() if is_verb or tag[0] != "V"}
        forms = forms or dict.fromkeys(("VB", "NN") if is_verb else ("NN", "JJ"), parts[place])
        return [
            (" ".join([*parts[:place], form, *parts[place + 1 :]]), tag)
            for tag, form in forms.items()
        ]


def fragment_key(node: TreeNode, child: TreeNode) -> str | None:
    """Name a pair of nodes, if it is of a kind that one word may say."""
    is_word = child.kind == "concept" or child.label == "-"
    is_pronoun = child.label in PRONOUN_FORMS or node.label in PRONOUN_FORMS
    if node.kind == "concept" and is_word and not is_pronoun and child.label != "never":
        return f"{node.label} {child.role} {child.label}"
    return None


def contract(root: TreeNode, fragments: Collection[str]) -> None:
    """Make one node of each pair that is among the fragments."""
    for node in root.preorder():
        for child in node.children:
            if (key := fragment_key(node, child)) and key in fragments:
                absorb(node, child, "+")
                node.id = child.id if node.label in ("person", "thing") else node.id
                node.label = key
                node.words = node.words if node.words == child.words else ()
                break


def referent_key(node: TreeNode) -> str:
    """What decides a pronoun: a person's first name, or else the concept."""
    is_named = node.label == "person" and node.text
    return f"person {node.text.split()[0]}" if is_named else node.label


def sorted_children(node: TreeNode) -> list[TreeNode]:
    return sorted(node.children, key=_slot)


def left_hand_side(head: str, node: TreeNode) -> str:
    return " ".join([head, *sorted(map(_slot, node.children))])


def _slot(child: TreeNode) -> str:
    return child.role + "*" * (child.kind == "reference")
