"""Keeping the playground's corrections while its sentence is edited."""

from contextlib import suppress
from dataclasses import dataclass
from difflib import SequenceMatcher

from annotator.workbench.completing import Completer, Step
from annotator.workbench.proposal import Proposal
from parser_backend.graph import renumber
from parser_backend.limits import excess_of_annotation, excess_of_sentence
from parser_backend.problem import InputError
from parser_backend.retokenising import Retokenisation
from parser_backend.sentence import Sentence, Token


@dataclass(frozen=True)
class Correction:
    """An annotation that a person changed, and the sentence as it then was."""

    sentence_text: str
    tokens: tuple[Token, ...]
    text: str
    proposal: Proposal


def carry_correction(correction: Correction, completer: Completer) -> Step | None:
    """Keep what the person decided over the completer's sentence, and predict the rest again.

    Gives None for a sentence that shares less than half of the old one's words.
    """
    layer, new, proposal = completer.layer, completer.sentence, correction.proposal
    old = Sentence(correction.sentence_text, correction.tokens)
    if excess := excess_of_sentence(old):
        raise InputError(excess)
    if old.words == new.words:
        return Step(correction.text, proposal)
    holds_every_word = any(node.words for node in layer.graph(layer.empty(old), old).nodes)
    change = align_words(old, new, splitting=holds_every_word)
    if change is None:
        return None
    value = (
        None if excess_of_annotation(correction.text) else layer.read(correction.text, old).value
    )
    if value is None:
        return Step(correction.text, Proposal())

    places = {
        word: next((n for n in image if new.words[n] == old.words[word]), image[0])
        for word, image in enumerate(change.images)
        if image
    }

    def moved(name: str) -> str:
        return renumber(name, lambda word: places.get(word, len(new.words)))

    before = layer.graph(value, old).decisions()
    own = {(moved(s), moved(before[s])) for s in before.keys() - proposal.open_slots(before)}
    carried = layer.carry(value, change, correction.text)
    after = layer.graph(carried.value, new).decisions()
    step = Step(
        carried.text or layer.write(carried.value, new),
        Proposal(
            # Where nothing was the parser's, nothing becomes so.
            dict(after.items() - own) if proposal.decisions else {},
            rejected=[(moved(slot), moved(was)) for slot, was in _refused(proposal, before)],
        ),
    )
    if step.proposal.decisions:
        with suppress(InputError):
            return completer.complete(step.text, step.proposal, since={})
    return step


def _refused(proposal: Proposal, decisions: dict[str, str]) -> list[tuple[str, str]]:
    erased = [(slot, was) for slot, was in proposal.decisions.items() if slot not in decisions]
    return [*proposal.rejected, *erased]


def align_words(old: Sentence, new: Sentence, splitting: bool) -> Retokenisation | None:
    """Where each word went. An inserted word is split off its neighbour, or else has no source.

    >>> old, new = Sentence.from_forms("a b c d".split()), Sentence.from_forms("a x b d".split())
    >>> align_words(old, new, splitting=True).images
    ((0, 1), (2,), (), (3,))
    >>> align_words(old, new, splitting=False).images
    ((0,), (2,), (), (3,))
    """
    matcher = SequenceMatcher(None, old.words, new.words, autojunk=False)
    if 2 * sum(block.size for block in matcher.get_matching_blocks()) < max(len(old.words), 1):
        return None
    images: list[list[int]] = [[] for _ in old.words]
    for _, old_start, old_stop, new_start, new_stop in matcher.get_opcodes():
        for offset, word in enumerate(range(new_start, new_stop)):
            if splitting or old_start + offset < old_stop:
                images[max(min(old_start + offset, old_stop - 1), 0)].append(word)
    return Retokenisation(old, new, tuple(map(tuple, images)))
