"""An own scheme's labels from its head, whose tags tell whether it labels spans or sentences."""

from collections.abc import Iterable

from parser_backend.guidance import Decision
from parser_backend.layers.base import Prediction
from parser_backend.layers.own.layer import WHOLE
from parser_backend.layers.spans.graphing import label_slot
from parser_backend.layers.spans.prediction import consensus, guess_among, predict_iob
from parser_backend.layers.spans.value import Group, Groups, ordered
from parser_backend.model import LabelScores


def predict(head: LabelScores, fixed: Groups, rejected: Iterable[Decision]) -> Prediction[Groups]:
    columns = [column for column, tag in enumerate(head.labels) if tag.startswith(WHOLE)]
    if not columns:
        return predict_iob(head, fixed, rejected)
    chances = consensus(head, range(len(head.scores)))
    best = int(chances.argmax())
    if best not in columns or any(not group.words for group in fixed):
        return Prediction(fixed, {})
    group = Group((), head.labels[best].removeprefix(WHOLE))
    labels = [head.labels[column].removeprefix(WHOLE) for column in columns]
    guess = guess_among(chances[columns], labels, group.label)
    return Prediction(ordered([*fixed, group]), {label_slot(group): guess})
