"""One pass over a corpus, which picks a release's annotations and counts them."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from sqlalchemy.orm import Session

from annotator.batching import batched
from annotator.corpus.splits import Splits, text_key
from annotator.counting import count_of
from annotator.releases.facts import Contributor, Facts, LayerFacts
from annotator.store.models import chosen_model
from annotator.store.notation import value_of
from annotator.store.provenance import prediction_behind, proposed_in
from annotator.store.releases import Split
from annotator.store.sentences import sentences_of, unpack_sentence
from annotator.store.tables import AuthorKind, Corpus, Revision, State, StoredSentence
from annotator.store.versions import Stage, Versions, load_versions
from annotator.team.agreement import overall, shared_items
from parser_backend.item import Annotation, Item
from parser_backend.layers import get_layer
from parser_backend.sentence import Sentence

_REASONS = {
    Stage.DISPUTED: "awaiting adjudication",
    Stage.DRAFT: "in draft",
    Stage.SKIPPED: "skipped",
    Stage.PREDICTED: "only predicted",
    Stage.EMPTY: "not annotated",
}


@dataclass
class Census:
    """Fills `facts` as its items are read. `members` holds sentences' ids, by layer and split."""

    session: Session
    corpus: Corpus
    splits: Splits
    facts: Facts
    members: defaultdict[tuple[str, Split], set[int]] = field(
        default_factory=lambda: defaultdict(set)
    )
    seen: int = 0
    _credits: Counter[tuple[str, AuthorKind]] = field(default_factory=Counter)
    _shares: Counter[tuple[str, AuthorKind]] = field(default_factory=Counter)
    _proposers: set[str] = field(default_factory=set)
    _left_out: defaultdict[str, Counter[Stage]] = field(
        default_factory=lambda: defaultdict(Counter)
    )
    _changed: int = 0
    _shared: int = 0

    def items(self, split: Split) -> Iterator[tuple[Item, str]]:
        """Each with the name of its document."""
        layers = self.facts.wish.layers
        wanted = (id_ for id_, side in self.splits.of_sentence.items() if side is split)
        for ids in batched(wanted):
            rows = self.session.scalars(
                sentences_of(self.corpus.id).where(StoredSentence.id.in_(ids))
            ).all()
            versions = load_versions(self.session, ids, layers)
            for row in rows:
                self.seen += 1
                chosen = (self._choose(layer, versions[row.id, layer]) for layer in layers)
                if revisions := list(filter(None, chosen)):
                    yield self._item(row, split, revisions), row.document.name

    def conclude(self) -> None:
        facts = self.facts
        facts.layers = {k: facts.layers[k] for k in facts.wish.layers if k in facts.layers}
        for name, tally in facts.layers.items():
            shared = shared_items(self.session, self.corpus, name, blind=False)
            tally.agreement = overall(name, shared).values()
        authors = sorted({*self._credits, *self._shares}, key=lambda a: (-self._credits[a], a))
        facts.contributors = [Contributor(*a, self._credits[a], self._shares[a]) for a in authors]
        facts.remarks += self._remarks()

    def _remarks(self) -> Iterator[str]:
        if self._proposers:
            yield f"People started from the predictions of {', '.join(sorted(self._proposers))}."
        if empty := [split for split in Split if split not in self.facts.sentences]:
            yield f"There is no {' or '.join(empty)} split: it had nothing to release."
        if unfinished := self.seen - self.facts.total:
            yield f"Left out: {count_of(unfinished, 'sentence')} with no final annotation."
        for layer, stages in self._left_out.items():
            reasons = (f"{stages[s]:,} {reason}" for s, reason in _REASONS.items() if stages[s])
            yield f"Without {get_layer(layer).title}: {', '.join(reasons)}."
        if self._changed:
            changed = count_of(self._changed, "annotation")
            yield f"Released as last marked done, without the changes made since: {changed}."
        if self._shared:
            shared = f"{count_of(self._shared, 'sentence')} whose text is held out elsewhere"
            yield f"The splits are kept as stated or set, though they leave {shared}."

    def _choose(self, layer: str, versions: Versions) -> Revision | None:
        """An annotation is credited once, to its last author. Others may have a share in it."""
        chosen = versions.exported(self.facts.wish.source, chosen_model(self.corpus, layer))
        if isinstance(chosen, Stage) or chosen.value is None:
            self._left_out[layer][chosen if isinstance(chosen, Stage) else Stage.EMPTY] += 1
            return None
        self._credits[chosen.author.name, chosen.author.kind] += 1
        if chosen.state is State.DONE:
            self._changed += versions.status().change is not None
            others = (r.author for id_, r in versions.in_force().items() if id_ != chosen.author_id)
            self._shares.update((author.name, author.kind) for author in others)
        return chosen

    def _item(self, row: StoredSentence, split: Split, revisions: Sequence[Revision]) -> Item:
        sentence, facts = replace(unpack_sentence(row), id=row.key), self.facts
        facts.sentences[split] = facts.sentences.get(split, 0) + 1
        facts.words[split] = facts.words.get(split, 0) + len(sentence.words)
        self._shared += self.splits.of_text[text_key(sentence.text)] is not split
        for revision in revisions:
            self.members[revision.layer, split].add(row.id)
        return Item(sentence, tuple(self._annotation(r, sentence, split) for r in revisions))

    def _annotation(self, revision: Revision, sentence: Sentence, split: Split) -> Annotation:
        layer, value = get_layer(revision.layer), value_of(revision, sentence)
        predicted = revision.state is State.PREDICTED
        decisions = {} if value is None else layer.graph(value, sentence).decisions()
        tally = self.facts.layers.setdefault(layer.name, LayerFacts(layer.title))
        tally.sentences[split] = tally.sentences.get(split, 0) + 1
        tally.decisions += len(decisions)
        if predicted:
            tally.unreviewed += len(decisions)
        elif prediction := prediction_behind(self.session, revision):
            self._proposers.add(prediction.author.name)
            proposed = proposed_in(self.session, revision, sentence)
            tally.accepted += len(decisions.items() & proposed.items())
        return Annotation(layer.name, value, revision.value, revision.author.name, predicted)
