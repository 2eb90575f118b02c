"""Numbers and dates as English writes them."""

import re
from collections.abc import Iterator, Sequence
from decimal import Decimal

from parser_backend.model.semantic.words import Span

_UNITS = (
    "zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen"
    " fifteen sixteen seventeen eighteen nineteen"
)
_TENS = "twenty thirty forty fifty sixty seventy eighty ninety"
_ORDINALS = "first second third fourth fifth sixth seventh eighth ninth tenth eleventh twelfth"
_MONTHS = "january february march april may june july august september october november december"

_CARDINALS = {word: value for value, word in enumerate(_UNITS.split())}
_CARDINALS |= {word: 10 * value for value, word in enumerate(_TENS.split(), 2)}
_SCALES = {"dozen": 12, "hundred": 100, "thousand": 10**3, "million": 10**6, "billion": 10**9}
_SCALES |= {"trillion": 10**12}
_RANKS = {word: value for value, word in enumerate(_ORDINALS.split(), 1)}
_MONTH_NUMBERS = {
    spelling: number
    for number, month in enumerate(_MONTHS.split(), 1)
    for spelling in (month, month[:3], f"{month[:3]}.", month[:4], f"{month[:4]}.")
}

_DIGITS = re.compile(r"[$€£]?([0-9]{1,3}(?:,[0-9]{3}){1,5}|[0-9]{0,18}\.?[0-9]{1,9})%?")
_RANK_IN_DIGITS = re.compile(r"([0-9]{1,9})(?:st|nd|rd|th)")
_LONGEST_NUMBER = 8
_LONGEST_DATE = 5

_DAY = r"(?P<day>0?[1-9]|[12][0-9]|3[01])(?:st|nd|rd|th)?"
_MONTH = f"(?P<month>{'|'.join(map(re.escape, _MONTH_NUMBERS))})"
_YEAR = r"(?P<year>[12][0-9]{3})"
_DATES = [
    re.compile(pattern)
    for pattern in (
        f"{_MONTH} {_DAY}(?:(?: ,)? {_YEAR})?",
        f"{_DAY} (?:of )?{_MONTH}(?:(?: ,)? {_YEAR})?",
        f"{_MONTH}(?:(?: ,| of)? {_YEAR})?",
        f"{_YEAR} ?- ?(?P<month>0[1-9]|1[0-2]) ?- ?{_DAY}",
        f"(?P<month>0?[1-9]|1[0-2])/{_DAY}/{_YEAR}",
        _YEAR,
    )
]


def numbers(keys: Sequence[str]) -> Iterator[tuple[Span, str]]:
    """Each stretch of words that spells a number, with that number in digits.

    >>> [(*span, number) for span, number in numbers(["1.5", "million", "or", "third"])]
    [(0, 1, '1.5'), (0, 2, '1500000'), (1, 2, '1000000'), (3, 4, '3')]
    """
    for start, key in enumerate(keys):
        if rank := rank_of(key):
            yield Span(start, start + 1), str(rank)
        for length, value in _running_values(keys[start : start + _LONGEST_NUMBER]):
            yield Span(start, start + length), f"{value:f}"


def rank_of(key: str) -> int | None:
    """The number of an ordinal, such as `third` or `21st`."""
    return int(match[1]) if (match := _RANK_IN_DIGITS.fullmatch(key)) else _RANKS.get(key)


def dates(keys: Sequence[str]) -> Iterator[tuple[Span, dict[str, str]]]:
    """Each stretch of words that may be a date, with the roles of its `date-entity`.

    >>> dict(dates(["3rd", "of", "june"]))[Span(0, 3)]
    {':day': '3', ':month': '6'}
    """
    for start, key in enumerate(keys):
        if not (key[0].isdigit() or key in _MONTH_NUMBERS):
            continue
        for stop in range(start + 1, min(start + _LONGEST_DATE, len(keys)) + 1):
            text = " ".join(keys[start:stop])
            if match := next(filter(None, (date.fullmatch(text) for date in _DATES)), None):
                parts = sorted((role, part) for role, part in match.groupdict().items() if part)
                roles = {f":{role}": str(_MONTH_NUMBERS.get(p) or int(p)) for role, p in parts}
                yield Span(start, stop), roles


def _running_values(keys: Sequence[str]) -> Iterator[tuple[int, Decimal]]:
    """The value after each word, for as long as the words go on spelling one number."""
    total = group = Decimal(0)
    for length, key in enumerate(keys, 1):
        spelled = _cardinal(key)
        if length == 1 and (digits := _DIGITS.fullmatch(key)):
            yield length, (group := Decimal(digits[1].replace(",", "")))
            continue
        if key in _SCALES:
            group = (group or Decimal(1)) * _SCALES[key]
            if _SCALES[key] >= _SCALES["thousand"]:
                total, group = total + group, Decimal(0)
        elif spelled is not None and group % (10 if spelled < 10 else 100) == 0:
            group += spelled
        elif length > 1 and (key == "-" or (key == "and" and keys[length - 2] in _SCALES)):
            continue
        else:
            return
        yield length, (total + group).normalize()


def _cardinal(key: str) -> int | None:
    parts = key.split("-", 1)
    return sum(map(_CARDINALS.__getitem__, parts)) if _CARDINALS.keys() >= set(parts) else None
