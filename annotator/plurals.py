"""Numbers in messages."""


def count_of(number: int, noun: str, plural: str = "") -> str:
    """
    >>> count_of(1, "sentence"), count_of(1200, "sentence")
    ('1 sentence', '1,200 sentences')
    """
    return f"{number:,} {noun if number == 1 else plural or f'{noun}s'}"
