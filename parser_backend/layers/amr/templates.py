"""Fragments for names, dates and quantities, filled from words as far as they tell."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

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


class _Template(NamedTuple):
    """It `fits` if the words are plainly of its kind."""

    label: str
    fragment: str
    fits: bool = False

    def suggestion(self) -> Suggestion:
        fragment = notation.write(notation.read(self.fragment).require(), one_line=True)
        return Suggestion(self.label, fragment, fragment)


def templates(forms: Sequence[str], typed: str) -> list[Suggestion]:
    """What fits the words comes first. The label is the kind, and the hint is the fragment.

    >>> templates(["three", "days"], "")[0].value
    '(t / temporal-quantity :quant 3 :unit (d / day))'
    """
    ranked = sorted(_filled(forms), key=lambda template: not template.fits)
    return [template.suggestion() for template in ranked if typed.strip().lower() in template.label]


def entities_in(forms: Sequence[str]) -> list[Suggestion]:
    """The place, date or quantity that the words plainly are."""
    return [template.suggestion() for template in _filled(forms) if template.fits]


def literals_in(forms: Sequence[str]) -> list[Suggestion]:
    """The constant that the words spell, if they do."""
    keys = tuple(form.lower() for form in forms)
    found = [number for span, number in literals.numbers(keys) if len(span.places) == len(keys)]
    found += [label for label, phrases in CUES.items() if keys in phrases and not is_concept(label)]
    return [Suggestion(constant, "", constant) for constant in found]


def _filled(forms: Sequence[str]) -> list[_Template]:
    keys = [form.lower() for form in forms]
    return [*_names(forms), *_quantities(keys), _date(keys)]


def _names(forms: Sequence[str]) -> Iterator[_Template]:
    """With no words, the name is `?`, to be filled in."""
    place = PLACES.get(" ".join(forms))
    for kind in _ENTITIES.split():
        known = place.name.split() if place and kind == place.kind else []
        parts = {f":op{n}": quote(part) for n, part in enumerate(known or forms or ["?"], 1)}
        name = _fragment("name", parts)
        yield _Template(f"name: {kind}", _fragment(kind, {":name": name}), fits=bool(known))


def _date(keys: Sequence[str]) -> _Template:
    _, numbered = max(literals.dates(keys), key=lambda date: len(date[0].places), default=(0, {}))
    fields = {f":{role.lstrip(':')}": number for role, number in numbered.items()}
    fields |= {_DATE_ROLES[key]: f"({key})" for key in keys if key in _DATE_ROLES}
    return _Template("date", _fragment("date-entity", fields), fits=bool(fields))


def _quantities(keys: Sequence[str]) -> Iterator[_Template]:
    _, number = max(literals.numbers(keys), key=lambda n: len(n[0].places), default=(0, ""))
    if number and any(key == "percent" or key.endswith("%") for key in keys):
        percentage = _fragment("percentage-entity", {":value": number})
        yield _Template("quantity: percentage", percentage, fits=True)
    unit = _unit(keys)
    fields = ({":quant": number} if number else {}) | ({":unit": f"({unit})"} if unit else {})
    for kind in [_KINDS[unit]] if unit else _UNITS:
        yield _Template(
            f"quantity: {kind}", _fragment(f"{kind}-quantity", fields), len(fields) == 2
        )
    if rank := next(filter(None, map(literals.rank_of, keys)), None):
        ordinal = _fragment("ordinal-entity", {":value": str(rank)})
        yield _Template("quantity: ordinal", ordinal, fits=len(keys) == 1)


def _unit(keys: Sequence[str]) -> str | None:
    """The last, since `second` may be a rank."""
    spellings = (s for key in reversed(keys) for s in (key[:1], *sorted(stems(key))))
    units = (_UNIT_SPELLINGS.get(spelling, spelling) for spelling in spellings)
    return next((unit for unit in units if unit in _KINDS), None)


def _fragment(concept: str, fields: Mapping[str, str]) -> str:
    return f"({concept} {' '.join(f'{role} {value}' for role, value in fields.items())})"
