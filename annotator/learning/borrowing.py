"""What a training measures itself on while the corpus's dev split has nothing to offer."""

from annotator.corpus.splits import text_key

BORROWED_SHARE = 0.15


def is_borrowed(text: str) -> bool:
    """Whether a training sentence stands in for dev. By its text, so that it always does."""
    return int(text_key(text)[:4], 16) < BORROWED_SHARE * 2**16
