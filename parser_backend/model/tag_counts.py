"""How often people gave each word each Twitter tag.

The head learns mostly from tags that were converted by rule, and these counts correct it.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TypeAlias

import numpy as np

from parser_backend.decoding.arrays import Floats, log_softmax
from parser_backend.model.manifest import read_table, table_path
from parser_backend.model.pieces import WordShape, shape_of

TagCounts: TypeAlias = Mapping[str, Mapping[str, int]]

TAG_COUNTS = "tag_counts"

_UNSEEN, _WEIGHT = 0.1, 0.5


def count_tags(tagged: Iterable[tuple[str, str]]) -> TagCounts:
    """Count each lower-cased word's tags, skipping URLs and mentions.

    >>> count_tags([("So", "P"), ("so", "R"), ("@kim", "@")])
    {'so': Counter({'P': 1, 'R': 1})}
    """
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    for form, tag in tagged:
        if shape_of(form) not in (WordShape.URL, WordShape.MENTION):
            counts[form.lower()][tag] += 1
    return dict(sorted(counts.items()))


def read_tag_counts(folder: Path) -> TagCounts:
    is_counted = table_path(folder, TAG_COUNTS).is_file()
    return read_table(folder, TAG_COUNTS, dict[str, dict[str, int]]) if is_counted else {}


def with_counts(
    scores: Floats, tags: Sequence[str], forms: Sequence[str], counts: TagCounts
) -> Floats:
    """Adjust the head's log probabilities by how often each word had each tag."""
    seen = np.full(scores.shape, _UNSEEN)
    for word, form in enumerate(forms):
        for tag, times in counts.get(form.lower(), {}).items():
            if tag in tags:
                seen[word, tags.index(tag)] += times
    return log_softmax(scores + _WEIGHT * np.log(seen))
