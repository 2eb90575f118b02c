"""Fragments for names, dates and quantities, filled from words as far as they tell."""

from collections.abc import Iterator, Mapping, Sequence

from parser_backend.layers.amr import notation
from parser_backend.layers.amr.aligning import literals
from parser_backend.layers.amr.aligning.cues import CUES
from parser_backend.layers.amr.aligning.places import PLACES
from parser_backend.layers.amr.aligning.stemming import stems
from parser_backend.layers.amr.spelling import is_concept, quote
from parser_backend.layers.base import Suggestion

_ENTITIES = """person organization company government-organization country city state continent
world-region location university team product publication work-of-art event language thing"""
_UNITS = {
    "temporal": "second minute hour day week month year decade century",
    "distance": "millimeter centimeter meter kilometer inch foot yard mile",
    "monetary": "dollar cent euro pound yen yuan franc",
    "mass": "milligram gram kilogram ounce ton",
    "volume": "milliliter liter gallon",
    "temperature": "degree celsius fahrenheit kelvin",
    "area": "acre hectare",
}
_KINDS = {unit: kind for kind, units in _UNITS.items() for unit in units.split()}
_UNIT_SPELLINGS = {
    "$": "dollar", "€": "euro", "£": "pound", "feet": "foot", "metre": "meter", "litre": "liter",
    "kilometre": "kilometer", "km": "kilometer", "cm": "centimeter", "mm": "millimeter",
    "kg": "kilogram", "mg": "milligram", "ml": "milliliter",
}  # fmt: skip
_DATE_PARTS = {
    ":weekday": "monday tuesday wednesday thursday friday saturday sunday",
    ":dayperiod": "morning afternoon evening night",
    ":season": "spring summer autumn fall winter",
}
_DATE_ROLES = {name: role for role, names in _DATE_PARTS.items() for name in names.split()}


def templates(forms: Sequence[str], typed: str) -> list[Suggestion]:
    """What the words fill comes first. The label is the kind, and the hint is the fragment.

    >>> templates(["three", "days"], "")[0].value
    '(t / temporal-quantity :quant 3 :unit (d / day))'
    """
    keys = [form.lower() for form in forms]
    found = [*_dates(keys), *_quantities(keys), *_names(forms)]
    found.sort(key=lambda template: ":" not in template[1])
    wanted = typed.strip().lower()
    fragments = ((label, _tidied(text)) for label, text in found if wanted in label)
    return [Suggestion(label, fragment, fragment) for label, fragment in fragments]


def literals_in(forms: Sequence[str]) -> list[Suggestion]:
    """The constant that the words spell, if they do."""
    keys = tuple(form.lower() for form in forms)
    found = [number for span, number in literals.numbers(keys) if len(span.places) == len(keys)]
    found += [label for label, phrases in CUES.items() if keys in phrases and not is_concept(label)]
    return [Suggestion(constant, "", constant) for constant in found]


def _names(forms: Sequence[str]) -> Iterator[tuple[str, str]]:
    place = PLACES.get(" ".join(forms))
    for kind in dict.fromkeys([*([place.kind] if place else []), *_ENTITIES.split()]):
        parts = place.name.split() if place and kind == place.kind else forms
        name = " ".join(f":op{n} {quote(part)}" for n, part in enumerate(parts or ["?"], 1))
        yield f"name: {kind}", f"({kind} :name (n / name {name}))"


def _dates(keys: Sequence[str]) -> Iterator[tuple[str, str]]:
    _, numbered = max(literals.dates(keys), key=lambda date: len(date[0].places), default=(0, {}))
    fields = {f":{role.lstrip(':')}": number for role, number in numbered.items()}
    fields |= {_DATE_ROLES[key]: f"({key})" for key in keys if key in _DATE_ROLES}
    if not (fields.keys() == {":year"} and _unit(keys)):
        yield "date", _fragment("date-entity", fields)


def _quantities(keys: Sequence[str]) -> Iterator[tuple[str, str]]:
    numbers = list(literals.numbers(keys))
    _, number = max(numbers, key=lambda found: len(found[0].places), default=(0, ""))
    amount = {":quant": number} if number else {}
    if number and any(key == "percent" or key.endswith("%") for key in keys):
        yield "quantity: percentage", _fragment("percentage-entity", {":value": number})
    if rank := next(filter(None, map(literals.rank_of, keys)), None):
        yield "quantity: ordinal", _fragment("ordinal-entity", {":value": str(rank)})
    unit = _unit(keys)
    for kind in [_KINDS[unit]] if unit else _UNITS:
        fields = amount | ({":unit": f"({unit})"} if unit else {})
        yield f"quantity: {kind}", _fragment(f"{kind}-quantity", fields)


def _unit(keys: Sequence[str]) -> str | None:
    """The last, since `second` may be a rank."""
    spellings = (s for key in reversed(keys) for s in (key[:1], *sorted(stems(key))))
    units = (_UNIT_SPELLINGS.get(spelling, spelling) for spelling in spellings)
    return next((unit for unit in units if unit in _KINDS), None)


def _fragment(concept: str, fields: Mapping[str, str]) -> str:
    return f"({concept} {' '.join(f'{role} {value}' for role, value in fields.items())})"


def _tidied(fragment: str) -> str:
    return notation.write(notation.read(fragment).require(), one_line=True)
