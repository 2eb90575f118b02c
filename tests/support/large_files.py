import pytest


def first_or_whole(*cases):
    """Parameters of which all but the first need `--whole`."""
    first, *others = ((case if isinstance(case, tuple) else (case,)) for case in cases)
    return [pytest.param(*first), *(pytest.param(*x, marks=pytest.mark.whole) for x in others)]
