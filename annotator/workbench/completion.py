"""Completion: after an edit, the parser keeps what the person set and predicts the rest again.

Each step takes a text with its proposal and gives new ones, and touches no database.
"""

from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from difflib import SequenceMatcher
from functools import partial
from typing import TYPE_CHECKING, Any

from sqlalchemy import select
from sqlalchemy.orm import Session

from annotator.store.engine import Store
from annotator.store.finished_work import memory_of
from annotator.store.notation import value_of
from annotator.store.sentences import unpack_tokenisation
from annotator.store.status import load_versions
from annotator.store.tables import StoredSentence
from annotator.workbench.view import Proposal, doubtful_slots
from annotator.workbench.visibility import Visibility
from parser_backend.document_prediction import DocumentPredictor
from parser_backend.graph import renumber
from parser_backend.guidance import Decision, Guidance
from parser_backend.item import Guess
from parser_backend.layers.base import Conventions, Edit, Layer, Prediction
from parser_backend.limits import excess_of_annotation, excess_of_sentence
from parser_backend.problem import InputError
from parser_backend.retokenising import Retokenisation
from parser_backend.sentence import Sentence, Token

if TYPE_CHECKING:
    from parser_backend.model.network import Scores


@dataclass(frozen=True)
class CompletionStep:
    """The new text and proposal, with `guesses` for the slots that were just predicted."""

    text: str
    proposal: Proposal
    guesses: Mapping[str, Guess] = field(default_factory=dict)


@dataclass(frozen=True)
class Completer:
    """Applies edits and completes the annotation of one sentence on one layer.

    Without `scores`, it only keeps track of who decided what.
    """

    layer: Layer[Any]
    sentence: Sentence
    conventions: Conventions
    scores: "Scores | None" = None

    def edit(self, text: str, proposal: Proposal, edit: Edit) -> CompletionStep:
        """Apply an edit. If the text holds a prediction, predict its open slots again."""
        edited = self.layer.edit(text, self.sentence, edit, self.conventions)
        before, after = self._decisions(text), self._decisions(edited)
        decided, rejected = self.layer.editor().intent(edit, before, after)
        judged = replace(
            proposal,
            accepted=sorted({*proposal.accepted, *decided}),
            rejected=sorted({*proposal.rejected, *rejected} - after.items()),
            moved=[],
        )
        held = proposal.open_slots(before) if self.layer.typed_in_fragments else proposal.decisions
        if self.scores and held:
            followed = {s: after[s] for s in after.keys() - decided if before.get(s) != after[s]}
            gone = before.keys() - after.keys()
            standing = {s: value for s, value in judged.decisions.items() if s not in gone}
            accepted = [slot for slot in judged.accepted if slot not in followed]
            opened = replace(judged, decisions=standing | followed, accepted=accepted)
            # An edit counts even where it leaves nothing that the parser can complete.
            with suppress(InputError):
                return self.complete(edited, opened, since=before)
        return CompletionStep(edited, judged)

    def complete(
        self, text: str, proposal: Proposal, since: Mapping[str, str] | None = None
    ) -> CompletionStep:
        """Predict again all that the person has not set. Changes from `since` count as moved."""
        value = self._value(text)
        now = self.layer.graph(value, self.sentence).decisions()
        open_slots = proposal.open_slots(now)
        theirs = {slot: now[slot] for slot in now.keys() - open_slots}
        erased = ((slot, was) for slot, was in proposal.decisions.items() if slot not in now)
        rejected = {*proposal.rejected, *(() if self.layer.typed_in_fragments else erased)}
        is_mending = bool(proposal.decisions or rejected)
        found = self._predict(value, open_slots if is_mending else None, rejected)
        new = self.layer.graph(found.value, self.sentence).decisions()
        if is_mending and not theirs.items() <= new.items():
            raise InputError("the parser found nothing that keeps all that you have decided")
        mine = {slot: new[slot] for slot in new if theirs.get(slot) != new[slot]}
        kept = {slot: was for slot, was in proposal.decisions.items() if slot in theirs}
        doubtful = [slot for slot in proposal.doubtful if slot not in found.guesses]
        earlier = now if since is None else since
        amended = Proposal(
            kept | mine,
            [*doubtful, *doubtful_slots(found.guesses)],
            [slot for slot in proposal.accepted if slot not in mine],
            sorted(rejected),
            [slot for slot in mine if mine[slot] != earlier.get(slot)] if earlier else [],
        )
        return CompletionStep(
            self._rewritten(text, value, found.value), amended, dict(found.guesses)
        )

    def afresh(self, text: str) -> CompletionStep:
        """Replace the text by a new prediction."""
        before, found = self._decisions(text), self._predict(None, None, ())
        predictor, old = self.layer.predictor(), self.layer.read(text, self.sentence).value
        if isinstance(predictor, DocumentPredictor) and old is not None:
            found = replace(found, value=predictor.relinked(found.value, old))
        after = self.layer.graph(found.value, self.sentence).decisions()
        proposal = Proposal(after, doubtful_slots(found.guesses))
        written = text if after == before else self.layer.write(found.value, self.sentence)
        return CompletionStep(written, proposal, dict(found.guesses))

    def offer(self, value: Any, proposal: Proposal) -> Prediction[Any] | None:
        """Predict a whole analysis that keeps all of a value, on a layer typed in fragments."""
        if self.scores and self.layer.typed_in_fragments:
            with suppress(InputError):
                return self._predict(value, None, proposal.rejected)
        return None

    def adopt(self, text: str, proposal: Proposal, slots: Collection[str] | None) -> CompletionStep:
        """Write into the text what is offered in these slots, or all of it, as accepted."""
        value = self._value(text)
        wanted = self._predict(value, None, proposal.rejected).value
        if slots is not None:
            wanted = self.layer.predictor().adopt(value, wanted, self.sentence, slots)
        before, after = self._decisions(text), self.layer.graph(wanted, self.sentence).decisions()
        taken = dict(after.items() - before.items())
        accepted = sorted({*proposal.accepted, *taken})
        amended = replace(proposal, decisions=proposal.decisions | taken, accepted=accepted)
        return CompletionStep(self._rewritten(text, value, wanted), amended)

    def _predict(
        self, value: Any, open_slots: Collection[str] | None, rejected: Collection[Decision]
    ) -> Prediction[Any]:
        """Run the parser. Without `open_slots`, it keeps all of the value and only adds to it."""
        if self.scores is None:
            raise InputError(f"no parser here can complete {self.layer.title}")
        closed = self.conventions.closed_sets
        scores = self.scores.guided(
            replace(self.scores.guidance, rejected=rejected, closed_sets=closed)
        )
        layer = self.layer.predictor().tuned(self.conventions)
        if open_slots is None:
            return layer.predict(scores, self.sentence, value)
        return layer.mend(scores, self.sentence, value, open_slots)

    def _value(self, text: str) -> Any:
        return self.layer.read(text, self.sentence).require()

    def _decisions(self, text: str) -> dict[str, str]:
        value = self.layer.read(text, self.sentence).value
        return {} if value is None else self.layer.graph(value, self.sentence).decisions()

    def _rewritten(self, text: str, old: Any, new: Any) -> str:
        return text if new == old else self.layer.editor().rewrite(text, new, self.sentence)


# What the store can tell the parser: the other layers of a sentence, and what people accepted.


def guidance_for(
    store: Store, session: Session, row: StoredSentence, layer: Layer[Any], visibility: Visibility
) -> Guidance:
    """Collect what guides the parser: finished layers, and the corpus's labelled phrases.

    In a batch, nothing that others have done on this sentence goes into it.
    """
    finished, sentence = {}, unpack_tokenisation(row.tokenisation)
    if layer.guides:
        for (_, name), versions in load_versions(session, [row.id], layer.guides).items():
            final = visibility.of(versions).final()
            if final and final.tokenisation_id == row.tokenisation_id:
                finished[name] = value_of(final, sentence)
    memory = partial(memory_of, store, session, row.document.corpus_id, layer)
    if visibility.batch is None:
        return Guidance(finished=finished, memory=memory())
    joined = session.scalars(select(StoredSentence.id).filter_by(joined_to_id=row.id))
    return Guidance(finished=finished, memory=memory({row.id, *joined}, sentence.words))


# Keeping the playground's corrections while its sentence is edited.


@dataclass(frozen=True)
class Correction:
    """An annotation that a person changed, and the sentence as it then was."""

    sentence_text: str
    tokens: tuple[Token, ...]
    text: str
    proposal: Proposal


def carry_correction(correction: Correction, completer: Completer) -> CompletionStep | None:
    """Keep what the person decided over the completer's sentence, and predict the rest again.

    Gives None for a sentence that shares less than half of the old one's words.
    """
    layer, new, proposal = completer.layer, completer.sentence, correction.proposal
    old = Sentence(correction.sentence_text, correction.tokens)
    if excess := excess_of_sentence(old):
        raise InputError(excess)
    if old.words == new.words:
        return CompletionStep(correction.text, proposal)
    holds_every_word = any(node.words for node in layer.graph(layer.empty(old), old).nodes)
    change = align_words(old, new, splitting=holds_every_word)
    if change is None:
        return None
    value = (
        None if excess_of_annotation(correction.text) else layer.read(correction.text, old).value
    )
    if value is None:
        return CompletionStep(correction.text, Proposal())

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
    step = CompletionStep(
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
    """Map old words to new. An inserted word is split off its neighbour, or has no source.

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
