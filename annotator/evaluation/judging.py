"""Holding each model's prediction against each final annotation of a corpus."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from sqlalchemy.orm import Session

from annotator.batching import batched
from annotator.corpus.filtering import Filter, matching
from annotator.evaluation.mistakes import Mistake, mistakes
from annotator.store.notation import guesses_of, value_of
from annotator.store.sentences import unpack_tokenisation
from annotator.store.tables import Corpus, Revision, StoredSentence
from annotator.store.versions import Stage, load_versions
from annotator.workbench.differences import paired_graphs
from parser_backend.layers import get_layer
from parser_backend.layers.base import Tally

_SENTENCES_PER_STEP = 100
_MOST_REMEMBERED = 60_000


@dataclass(frozen=True, slots=True)
class Judgement:
    """`corrected` says that the final annotation began as this very prediction."""

    sentence_id: int
    model: str
    revision_ids: tuple[int, int]
    corrected: bool
    tallies: Mapping[str, Tally]
    mistakes: Sequence[Mistake]


class Judge:
    """It remembers, since neither a prediction nor a finished revision ever changes."""

    def __init__(self) -> None:
        self._remembered: dict[tuple[int, str, str], Judgement] = {}

    def judge(
        self, session: Session, corpus: Corpus, layer: str
    ) -> Iterator[tuple[float, list[Judgement]]]:
        """A few sentences at a time, with the share of the work that is done."""
        finished = matching(corpus, Filter(layer=layer, stage=Stage.DONE))
        ids = session.scalars(finished.with_only_columns(StoredSentence.id)).all()
        done = 0
        for batch in batched(ids, _SENTENCES_PER_STEP):
            versions = load_versions(session, batch, [layer])
            judgements = [
                self._judgement(final, prediction)
                for history in (versions[id_, layer] for id_ in batch)
                if (final := history.final())
                for prediction in history.predictions().values()
                if is_comparable(final, prediction)
            ]
            done += len(batch)
            yield done / len(ids), judgements

    def _judgement(self, final: Revision, prediction: Revision) -> Judgement:
        key = (final.sentence_id, final.layer, prediction.author.name)
        known = self._remembered.get(key)
        if known and known.revision_ids == (final.id, prediction.id):
            return known
        judgement = _judged(final, prediction)
        if known or len(self._remembered) < _MOST_REMEMBERED:
            self._remembered[key] = judgement
        return judgement


def is_comparable(final: Revision, prediction: Revision) -> bool:
    """What was only carried over from other tokens is not the model's own answer."""
    same_tokens = final.tokenisation_id == prediction.tokenisation_id
    return same_tokens and prediction.value is not None and not prediction.choices


def _judged(final: Revision, prediction: Revision) -> Judgement:
    layer, sentence = get_layer(final.layer), unpack_tokenisation(final.tokenisation)
    wanted, found = value_of(final, sentence), value_of(prediction, sentence)
    graphs = paired_graphs(layer, wanted, found, sentence)
    return Judgement(
        final.sentence_id,
        prediction.author.name,
        (final.id, prediction.id),
        final.prediction_id == prediction.id,
        layer.compare(wanted, found, sentence),
        tuple(mistakes(*graphs, guesses_of(prediction))),
    )
