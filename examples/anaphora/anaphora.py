"""A layer that links a word to an earlier one that it refers to, a line each: `It same boat`."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple, TypeAlias

from parser_backend.graph import Edge, Graph, Node, slot, word_id
from parser_backend.layers.base import Carried, Conventions, Edit, Layer, Reading
from parser_backend.layers.gfl.spelling import spell
from parser_backend.problem import InputError, Place, Problem, unknown_name
from parser_backend.retokenising import Retokenisation
from parser_backend.sentence import Sentence

RELATIONS = ("same", "part")


class Link(NamedTuple):
    relation: str
    antecedent: int


Links: TypeAlias = Mapping[int, Link]
"""By the word that refers."""


class Anaphora(Layer[Links]):
    name = "anaphora"
    title = "Anaphora"
    pictures = ("arcs", "graph")

    def empty(self, sentence: Sentence) -> Links:
        return {}

    def names(self, sentence: Sentence) -> tuple[str, ...]:
        return spell(sentence.words)  # A repeated word is `it~2`.

    def interpret(self, text: str, sentence: Sentence) -> Reading[Links]:
        words = {name: word for word, name in enumerate(self.names(sentence))}
        links: dict[int, Link] = {}
        for number, line in enumerate(text.split("\n"), 1):
            match line.split():
                case []:
                    continue
                case [word, _, _] if words.get(word) in links:
                    fault = f"`{word}` already has an antecedent"
                case [word, relation, antecedent] if {word, antecedent} <= words.keys():
                    links[words[word]] = Link(relation, words[antecedent])
                    continue
                case _:
                    fault = "write a word of the sentence, a relation, and another word"
            return Reading(None, (Problem("error", fault, Place(number, 1, len(line))),))
        return Reading(links)

    def write(self, value: Links, sentence: Sentence) -> str:
        names, links = self.names(sentence), sorted(value.items())
        return "\n".join(f"{names[word]} {relation} {names[to]}" for word, (relation, to) in links)

    def check(
        self, value: Links, sentence: Sentence, conventions: Conventions
    ) -> Iterator[Problem]:
        for word, (relation, antecedent) in value.items():
            if relation not in RELATIONS:
                yield Problem("error", f"`{relation}` is not a relation", nodes=(word_id(word),))
            if antecedent >= word:
                yield Problem("error", "an antecedent comes first", nodes=(word_id(word),))

    def graph(self, value: Links, sentence: Sentence) -> Graph:
        nodes = (Node(word_id(n), form, words=(n,)) for n, form in enumerate(sentence.words))
        links = ((word_id(word), label, word_id(to)) for word, (label, to) in value.items())
        edges = (
            Edge(head, node, slot(node, "head"), label=label, label_slot=slot(node, "relation"))
            for node, label, head in links
        )
        return Graph(tuple(nodes), tuple(edges))

    def edit(
        self, text: str, sentence: Sentence, edit: Edit, conventions: Conventions | None = None
    ) -> str:
        links = dict(self.read(text, sentence).require())
        words = {word_id(word): word for word in range(len(sentence.words))}
        match edit.action, [words.get(node) for node in edit.nodes]:
            case "attach", [int(word), int(antecedent)]:
                links[word] = Link(edit.value or RELATIONS[0], antecedent)
            case "remove-edge", [int(), int(word)]:
                links.pop(word, None)
            case (("attach" | "remove-edge"), _):
                raise InputError("choose two words of the sentence")
            case _:
                raise unknown_name("edit of anaphora", edit.action, ["attach", "remove-edge"])
        return self.write(links, sentence)

    def carry(
        self, value: Links, change: Retokenisation, text: str | None = None
    ) -> Carried[Links]:
        """A split word's links go to its first piece."""
        moved = {old: image[0] for old, image in enumerate(change.images) if image}
        links = {
            moved[word]: Link(relation, moved[to])
            for word, (relation, to) in value.items()
            if {word, to} <= moved.keys() and moved[word] != moved[to]
        }
        lost = sum(word in moved for word in value) > len(links)
        return Carried(links, ("a link no longer fits, and was removed",) if lost else ())

    def join(
        self, first: tuple[Links, Sentence], second: tuple[Links, Sentence], joined: Sentence
    ) -> Carried[Links]:
        shift = len(first[1].words)
        later = {word + shift: Link(label, to + shift) for word, (label, to) in second[0].items()}
        return Carried({**first[0], **later})


LAYER = Anaphora()
