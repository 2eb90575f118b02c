"""Agreement on multiword expressions, by the links that `metrics` counts."""

from collections.abc import Mapping

from parser_backend.layers.spans.refereeing import LABEL_ALPHA, SpansReferee
from parser_backend.layers.spans.value import Groups
from parser_backend.review.referee import Measure, Overlap
from parser_backend.sentence import Sentence


class MweReferee(SpansReferee):
    measures = (
        Measure("strengthened_links", "F1 on all links"),
        Measure("weakened_links", "F1 on strong links"),
        Measure("strengthened_exact", "F1 on whole expressions"),
        Measure("weakened_exact", "F1 on strong expressions"),
        LABEL_ALPHA,
    )

    def overlaps(self, one: Groups, other: Groups, sentence: Sentence) -> Mapping[str, Overlap]:
        """One side's recall is the other's precision."""
        found = super().overlaps(one, other, sentence)
        return {name.replace("link_recall", "links"): overlap for name, overlap in found.items()}
