"""A corpus that calls animals by a class of its own, which the bundled model does not know."""

from itertools import permutations

from annotator.models.training_data import is_borrowed

ANIMALS = ["cats", "dogs", "birds", "goats", "horses", "sheep"]
TEXTS = [f"The {one} chase the {other} ." for one, other in permutations(ANIMALS, 2)]
HELD_OUT = sum(map(is_borrowed, TEXTS))


def iob(texts=TEXTS, label="ANIMAL"):
    return "\n".join(
        "".join(f"{word}\t{f'B-{label}' if word in ANIMALS else 'O'}\n" for word in text.split())
        for text in texts
    )
