"""The parser in the loop: it decodes again around whatever a person decides.

Each step takes a text with its proposal and gives new ones, and touches no database.
"""

from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from annotator.workbench.proposal import Proposal, doubtful_slots
from parser_backend.guidance import Decision
from parser_backend.item import Guess
from parser_backend.layers.base import Conventions, Edit, Layer, Prediction
from parser_backend.problem import InputError
from parser_backend.sentence import Sentence

if TYPE_CHECKING:
    from parser_backend.model import Scores


@dataclass(frozen=True)
class Step:
    """`guesses` are for the slots that the parser has just weighed."""

    text: str
    proposal: Proposal
    guesses: Mapping[str, Guess] = field(default_factory=dict)


@dataclass(frozen=True)
class Completer:
    """For one sentence on one layer. Without `scores`, it only keeps track of who decided what."""

    layer: Layer[Any]
    sentence: Sentence
    conventions: Conventions
    scores: "Scores | None" = None

    def edit(self, text: str, proposal: Proposal, edit: Edit) -> Step:
        """Make a gesture. If the text holds a proposal, the parser then mends the rest."""
        edited = self.layer.edit(text, self.sentence, edit, self.conventions)
        before, after = self._decisions(text), self._decisions(edited)
        decided, rejected = self.layer.verdict(edit, before, after)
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
            # A gesture counts even where it leaves nothing that the parser can complete.
            with suppress(InputError):
                return self.complete(edited, opened, since=before)
        return Step(edited, judged)

    def complete(
        self, text: str, proposal: Proposal, since: Mapping[str, str] | None = None
    ) -> Step:
        """Decide anew all that is not a person's. What differs from `since` counts as moved."""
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
        return Step(self._rewritten(text, value, found.value), amended, dict(found.guesses))

    def afresh(self, text: str) -> Step:
        """A prediction in the place of the one that `text` holds."""
        before, found = self._decisions(text), self._predict(None, None, ())
        after = self.layer.graph(found.value, self.sentence).decisions()
        proposal = Proposal(after, doubtful_slots(found.guesses))
        written = text if after == before else self.layer.write(found.value, self.sentence)
        return Step(written, proposal, dict(found.guesses))

    def offer(self, value: Any, proposal: Proposal) -> Prediction[Any] | None:
        """The best whole analysis that keeps all of a value, if the layer's fragments want one."""
        if self.scores and self.layer.typed_in_fragments:
            with suppress(InputError):
                return self._predict(value, None, proposal.rejected)
        return None

    def adopt(self, text: str, proposal: Proposal, slots: Collection[str] | None) -> Step:
        """Write into the text what is offered in these slots, or all of it, as accepted."""
        value = self._value(text)
        wanted = self._predict(value, None, proposal.rejected).value
        if slots is not None:
            wanted = self.layer.adopt(value, wanted, self.sentence, slots)
        before, after = self._decisions(text), self.layer.graph(wanted, self.sentence).decisions()
        taken = dict(after.items() - before.items())
        accepted = sorted({*proposal.accepted, *taken})
        amended = replace(proposal, decisions=proposal.decisions | taken, accepted=accepted)
        return Step(self._rewritten(text, value, wanted), amended)

    def _predict(
        self, value: Any, open_slots: Collection[str] | None, rejected: Collection[Decision]
    ) -> Prediction[Any]:
        """Without `open_slots`, all of the value is a person's, and the parser only adds to it."""
        if self.scores is None:
            raise InputError(f"no parser here can complete {self.layer.title}")
        scores = self.scores.guided(replace(self.scores.guidance, rejected=rejected))
        layer = self.layer.tuned(self.conventions)
        if open_slots is None:
            return layer.predict(scores, self.sentence, value)
        return layer.mend(scores, self.sentence, value, open_slots)

    def _value(self, text: str) -> Any:
        return self.layer.read(text, self.sentence).require()

    def _decisions(self, text: str) -> dict[str, str]:
        value = self.layer.read(text, self.sentence).value
        return {} if value is None else self.layer.graph(value, self.sentence).decisions()

    def _rewritten(self, text: str, old: Any, new: Any) -> str:
        return text if new == old else self.layer.rewrite(text, new, self.sentence)
