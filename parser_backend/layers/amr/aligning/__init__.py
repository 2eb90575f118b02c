"""Which words evoke which parts of an AMR, by rules and a table. No network runs."""

from parser_backend.layers.amr.aligning.aligner import Aligner
from parser_backend.layers.amr.aligning.associations import bundled_associations
from parser_backend.layers.amr.aligning.concepts import ConceptGraph, node_numbers
from parser_backend.layers.amr.value import Amr, Reference, Site, Words
from parser_backend.model.semantic.words import visible_words
from parser_backend.sentence import Sentence

__all__ = ["align"]


def align(value: Amr, sentence: Sentence) -> Amr:
    """`value` with words for each concept and constant that has none. The others keep theirs.

    >>> from parser_backend.layers.amr import notation
    >>> value = notation.read("(s / swim-01 :polarity - :ARG0 (c / cat))").require()
    >>> sentence = Sentence.from_forms(["Cats", "do", "n't", "swim"])
    >>> notation.write(align(value, sentence), one_line=True)
    '(s / swim-01~e.3 :polarity -~e.2 :ARG0 (c / cat~e.0))'
    """
    numbers, words = node_numbers(value), visible_words(sentence)
    aligner = Aligner(ConceptGraph.of(value), words, bundled_associations())
    places = {word.number: place for place, word in enumerate(words)}
    for path, target, *_ in value.sites:
        if path in numbers and not isinstance(target, Reference):
            aligner.keep(numbers[path], [places[word] for word in target.words if word in places])
    found = {
        node: tuple(words[place].number for place in span.places)
        for span, nodes in aligner.align()
        for node in nodes
    }

    def words_of(site: Site) -> Words:
        if site.target.words or isinstance(site.target, Reference):
            return site.target.words
        return found.get(numbers.get(site.path, -1), ())

    return value.realigned(words_of, lambda site: site.role_words)
