"""Models' predictions against the final annotations: scores, confusions and disagreements."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from sqlalchemy.orm import Session

from annotator.corpus.iteration import walk
from annotator.corpus.listing import PAGE_SIZE, documents_of, number_of
from annotator.store.notation import guesses_of, value_of
from annotator.store.sentences import unpack_sentence, unpack_tokenisation
from annotator.store.status import Stage, Versions
from annotator.store.status_cache import has_stage
from annotator.store.tables import Corpus, Revision, StoredSentence
from annotator.workbench.differences import (
    Comparison,
    SlotDifference,
    attribute_of,
    compare,
    differences,
    paired_graphs,
)
from annotator.workbench.view import Viewer
from parser_backend.graph import Edge, Graph, word_number
from parser_backend.item import Guess
from parser_backend.layers import get_layer
from parser_backend.layers.base import Tally
from parser_backend.scoring.scorecard import PROVEN, Scorecard
from parser_backend.sentence import Sentence

# Where a prediction parts from the final annotation, said in the same way on every layer.


class Confusion(NamedTuple):
    """A kind of mistake, which many sentences can share. An empty side has nothing there.

    An edge with another head is `misattached`, and `annotated` is then its label or its word.
    """

    attribute: str
    annotated: str
    predicted: str
    misattached: bool = False


class Mistake(NamedTuple):
    """`difference` goes from the final annotation to the prediction."""

    confusion: Confusion
    difference: SlotDifference
    words: tuple[int, ...]
    confidence: float | None


def mistakes(final: Graph, predicted: Graph, guesses: Mapping[str, Guess]) -> Iterator[Mistake]:
    """Yield a prediction's mistakes. A slot that the final annotation leaves open is none."""
    final = _without_fudge(final)
    ours, theirs = ({edge.head_slot: edge for edge in graph.edges} for graph in (final, predicted))
    nodes = {node.id: node for node in (*predicted.nodes, *final.nodes)}
    both_speak_of = _attributes(final) & _attributes(predicted)
    confidences = _confidences(predicted, guesses)
    for difference in differences(final, predicted):
        name, _, attribute = difference.slot.partition(".")
        # A slot such as `w3.head` is there to be filled, while `w3.head:w1` comes with its edge.
        undecided = difference.before is None and ":" not in attribute
        if word_number(name) is not None and (
            undecided or difference.attribute not in both_speak_of
        ):
            continue
        edges = ours.get(difference.slot), theirs.get(difference.slot)
        if confusion := _confusion(difference, *edges):
            words = nodes[name].words if name in nodes else ()
            yield Mistake(confusion, difference, words, confidences.get(difference.slot))


def _attributes(graph: Graph) -> set[str]:
    return set(map(attribute_of, graph.decisions()))


def _confidences(graph: Graph, guesses: Mapping[str, Guess]) -> dict[str, float]:
    """Return each slot's probability. A label's is capped by that of its edge."""
    chances = {slot: guess.probability for slot, guess in guesses.items()}
    for edge in graph.edges:
        if edge.label_slot in chances:
            chances[edge.label_slot] = min(chances.get(slot, 1) for slot in edge.slots)
    return chances


def _confusion(
    difference: SlotDifference, ours: Edge | None, theirs: Edge | None
) -> Confusion | None:
    attribute, word = difference.attribute, difference.subject.lower()
    if ours and theirs:
        return Confusion(attribute, ours.label or word, "", misattached=True)
    if edge := ours or theirs:
        # If the edge has a label, that slot says what is missing or spurious.
        sides = (word if side else "" for side in (ours, theirs))
        return None if edge.label else Confusion(attribute, next(sides), next(sides))
    return Confusion(attribute, difference.before or "", difference.after or "")


def _without_fudge(graph: Graph) -> Graph:
    """Drop the edges of fudge expressions, which leave a choice open."""
    vague = {node.id for node in graph.nodes if node.kind == "fudge"}
    edges = (edge for edge in graph.edges if vague.isdisjoint((edge.head, edge.dependent)))
    return replace(graph, edges=tuple(edges))


_CHUNK_SIZE = 100
_MOST_REMEMBERED = 60_000


@dataclass(frozen=True, slots=True)
class SentenceEvaluation:
    """One model's scores and mistakes on one sentence.

    `corrected` says that the final annotation began as this very prediction.
    """

    sentence_id: int
    model: str
    revision_ids: tuple[int, int]
    corrected: bool
    tallies: Mapping[str, Tally]
    mistakes: Sequence[Mistake]


class Evaluator:
    """Compares predictions with final annotations. Revisions never change, so it caches."""

    def __init__(self) -> None:
        self._remembered: dict[tuple[int, str, str], SentenceEvaluation] = {}

    def evaluate(
        self, session: Session, corpus: Corpus, layer: str
    ) -> Iterator[tuple[float, list[SentenceEvaluation]]]:
        """Yield the evaluations a chunk at a time, with the share that is done."""
        finished = has_stage(StoredSentence.stages, layer, Stage.DONE)
        for progress, rows, versions in walk(session, corpus, [layer], finished, size=_CHUNK_SIZE):
            evaluations = [
                self._evaluation(final, prediction)
                for history in (versions[row.id, layer] for row in rows)
                if (final := history.final())
                for prediction in history.predictions().values()
                if is_comparable(final, prediction)
            ]
            yield progress.share, evaluations

    def _evaluation(self, final: Revision, prediction: Revision) -> SentenceEvaluation:
        key = (final.sentence_id, final.layer, prediction.author.name)
        known = self._remembered.get(key)
        if known and known.revision_ids == (final.id, prediction.id):
            return known
        evaluation = _evaluate(final, prediction)
        if known or len(self._remembered) < _MOST_REMEMBERED:
            self._remembered[key] = evaluation
        return evaluation


def is_comparable(final: Revision, prediction: Revision) -> bool:
    """Whether a prediction is the model's own for these tokens, and not carried over."""
    same_tokens = final.tokenisation_id == prediction.tokenisation_id
    return same_tokens and prediction.value is not None and not prediction.choices


def _evaluate(final: Revision, prediction: Revision) -> SentenceEvaluation:
    layer, sentence = get_layer(final.layer), unpack_tokenisation(final.tokenisation)
    wanted, found = value_of(final, sentence), value_of(prediction, sentence)
    graphs = paired_graphs(layer, wanted, found, sentence)
    return SentenceEvaluation(
        final.sentence_id,
        prediction.author.name,
        (final.id, prediction.id),
        final.prediction_id == prediction.id,
        layer.compare(wanted, found, sentence),
        tuple(mistakes(*graphs, guesses_of(prediction))),
    )


# Lists of finished sentences: those with one confusion, and those that a model disputes.


CONFIDENT = 0.9


class Finding(NamedTuple):
    sentence_id: int
    corrected: bool
    mistakes: Sequence[Mistake]


@dataclass(frozen=True)
class ShownFinding:
    """A finding, ready to display.

    `pieces` make up the text, and each says whether a mistake concerns it.
    """

    finding: Finding
    number: int
    pieces: Sequence[tuple[str, bool]]


def _is_disputed(mistake: Mistake) -> bool:
    return (mistake.confidence or 0) >= CONFIDENT


def confused(evaluations: Iterable[SentenceEvaluation], confusion: Confusion) -> list[Finding]:
    return _findings(evaluations, lambda mistake: mistake.confusion == confusion)


def disputed(evaluations: Iterable[SentenceEvaluation]) -> list[Finding]:
    """List where the model confidently differs: the surest first, then the fewest differences."""

    def rank(evaluation: SentenceEvaluation) -> tuple[float, int]:
        surest = max((mistake.confidence or 0 for mistake in evaluation.mistakes), default=0)
        return -surest, len(evaluation.mistakes)

    return _findings(sorted(evaluations, key=rank), _is_disputed)


def show_page(
    session: Session, corpus: Corpus, findings: Sequence[Finding], page: int
) -> list[ShownFinding]:
    """Load one page of findings. Pages count from 1."""
    documents, shown = documents_of(session, corpus), []
    for finding in findings[(page - 1) * PAGE_SIZE : page * PAGE_SIZE]:
        row = session.get_one(StoredSentence, finding.sentence_id)
        words = {word for mistake in finding.mistakes for word in mistake.words}
        shown.append(
            ShownFinding(
                finding, number_of(row, documents), cut_at_words(unpack_sentence(row), words)
            )
        )
    return shown


def _findings(
    evaluations: Iterable[SentenceEvaluation], wanted: Callable[[Mistake], bool]
) -> list[Finding]:
    return [
        Finding(evaluation.sentence_id, evaluation.corrected, found)
        for evaluation in evaluations
        if (found := list(filter(wanted, evaluation.mistakes)))
    ]


def cut_at_words(sentence: Sentence, words: Iterable[int]) -> list[tuple[str, bool]]:
    """
    >>> cut_at_words(Sentence.from_forms(["Gulls", "beg", "."], "Gulls beg."), [1])
    [('Gulls ', False), ('beg', True), ('.', False)]
    """
    pieces, end = [], 0
    for token in dict.fromkeys(map(sentence.token_of, sorted(words))):
        marked = sentence.text[token.start : token.end]
        pieces += [(sentence.text[end : token.start], False), (marked, True)]
        end = token.end
    return [*pieces, (sentence.text[end:], False)]


# What the evaluations on one layer add up to, for each model.


MOST_CONFUSIONS = 10


@dataclass(frozen=True)
class ModelScores:
    """One model's `scores` over the shared sentences, and its counts over all of its own."""

    model: str
    sentences: int
    corrected: int
    disputed: int
    scores: dict[str, float]
    confusions: list[tuple[Confusion, int]]


@dataclass(frozen=True)
class Scoreboard:
    """All models' scores. `shared` counts their common sentences, or is 0 if each has its own."""

    records: list[ModelScores]
    shared: int

    @property
    def metrics(self) -> list[str]:
        return list(dict.fromkeys(metric for record in self.records for metric in record.scores))

    def best(self, metric: str) -> float:
        return max(record.scores.get(metric, 0) for record in self.records)


def scoreboard(
    layer: str, evaluations: Iterable[SentenceEvaluation], only_shared: bool
) -> Scoreboard:
    """Sum up each model's scores, with `only_shared` over the sentences that all predicted."""
    by_model = defaultdict(list)
    for evaluation in evaluations:
        by_model[evaluation.model].append(evaluation)
    covered = [{evaluation.sentence_id for evaluation in own} for own in by_model.values()]
    shared = set.intersection(*covered) if covered and only_shared else set()
    records = [
        _record(
            model, own, _scores(layer, (j for j in own if not shared or j.sentence_id in shared))
        )
        for model, own in sorted(by_model.items())
    ]
    return Scoreboard(records, len(shared))


def _record(model: str, own: Sequence[SentenceEvaluation], scores: dict[str, float]) -> ModelScores:
    confusions = Counter(mistake.confusion for evaluation in own for mistake in evaluation.mistakes)
    return ModelScores(
        model,
        len(own),
        sum(evaluation.corrected for evaluation in own),
        sum(any(map(_is_disputed, evaluation.mistakes)) for evaluation in own),
        scores,
        confusions.most_common(MOST_CONFUSIONS),
    )


def _scores(layer: str, evaluations: Iterable[SentenceEvaluation]) -> dict[str, float]:
    totals: defaultdict[str, Tally] = defaultdict(Tally)
    for evaluation in evaluations:
        for metric, tally in evaluation.tallies.items():
            totals[metric] = totals[metric].plus(tally)
    scores = Scorecard({layer: dict(totals)}).scores[layer]
    return {metric: score for metric, score in scores.items() if metric != PROVEN or score < 1}


@dataclass(frozen=True)
class SideBySideAnnotation:
    """An annotation, with where it differs from the first of those shown."""

    author: str
    role: str
    comparison: Comparison


_LINEUP_WIDTH, _LINEUP_PADDING = 1080, 48
"""Of the page, on which up to three pictures share a row."""


def side_by_side(viewer: Viewer, versions: Versions, chosen: str) -> list[SideBySideAnnotation]:
    """Compare a sentence's annotations: the final one, the chosen model's, then the others."""
    final, predictions = versions.final(), versions.predictions()
    names = sorted(predictions, key=lambda name: (name != chosen, name))
    line: list[tuple[Revision, str]] = [(final, "final")] if final else []
    line += ((predictions[name], "in use" if name == chosen else "") for name in names)
    width = _LINEUP_WIDTH / min(len(line) or 1, 3) - _LINEUP_PADDING
    return [
        SideBySideAnnotation(
            r.author.name,
            role,
            compare(viewer, line[0][0].text if place else None, r.text, width=width),
        )
        for place, (r, role) in enumerate(line)
    ]
