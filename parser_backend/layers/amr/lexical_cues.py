"""English cues for concepts: closed classes, numbers, dates, places, stems and associations."""

import re
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from functools import cache, lru_cache
from typing import NamedTuple, TypeAlias

from parser_backend.layers.inflection import regular_stems
from parser_backend.model.manifest import BUNDLED_MODEL, read_table, table_path
from parser_backend.model.semantic.words import ContentSpan, without_clitic


def _by_label(table: dict[str, str]) -> dict[str, tuple[tuple[str, ...], ...]]:
    return {
        label: tuple(tuple(phrase.split("_")) for phrase in phrases.split())
        for label, phrases in table.items()
    }


PRONOUNS = {
    form: concept
    for concept, forms in {
        "i": "i me my mine myself",
        "you": "you your yours yourself yourselves u ur",
        "he": "he him his himself",
        "she": "she her hers herself",
        "it": "it its itself",
        "we": "we us our ours ourselves",
        "they": "they them their theirs themselves",
    }.items()
    for form in forms.split()
}

CUES = _by_label(
    {
        "-": "not n't no never without nor neither non none cannot nt nothing nobody no_longer"
        " unless",
        "+": "please kindly",
        "amr-unknown": "what who whom whose which where when why how how_many how_much",
        "truth-value": "whether if",
        "possible-01": "can could may might ca cannot able perhaps maybe possibly ability",
        "obligate-01": "must have_to has_to had_to got_to necessary",
        "recommend-01": "should ought shall",
        "permit-01": "may",
        "contrast-01": "but however whereas while yet although though on_the_other_hand",
        "have-concession-91": "but yet although though despite nevertheless however even_if",
        "have-condition-91": "if unless otherwise",
        "cause-01": "because so since therefore thus due hence consequently because_of due_to"
        " as_a_result",
        "infer-01": "thus therefore so hence",
        "resemble-01": "like as_if similar similarly likewise",
        "instead-of-91": "instead instead_of rather_than",
        "exemplify-01": "example for_example for_instance such_as e.g.",
        "include-91": "among including",
        "rate-entity-91": "per every",
        "say-01": "according_to",
        "age-01": "old",
        "multiple": "dozens hundreds thousands millions billions",
        "percentage-entity": "% percent per_cent",
        "and": "& as_well_as plus in_addition moreover furthermore additionally",
        "or": "nor",
        "slash": "/",
        "this": "these",
        "that": "those",
        "we": "'s",
        "before": "ago earlier prior",
        "after": "later following",
        "equal": "as",
        "more": "better worse",
        "most": "best worst",
        "good-02": "better best well",
        "bad-07": "worse worst",
        "person": "people",
        "have-03": "has had 've got",
        "do-02": "does did",
        '"-1"': "last",
        "-1": "last",
        "dollar": "$",
        "euro": "€",
        "pound": "£",
        "hour": "h hr hrs",
        "minute": "min",
        "figure": "fig fig.",
        "okay-04": "ok",
        "1": "once single",
        "2": "twice both double",
    }
)
"""For each label, the phrases that evoke it."""

FAINT_CUES = _by_label(
    {
        "and": ", ; / : - with both then",
        "or": ", /",
        "multi-sentence": ". ; : ! ? -- - , ...",
        "amr-unknown": "?",
        "cause-01": "for as why by from then",
        "mean-01": ": -- - (",
        "include-91": "of",
        "resemble-01": "as",
        "be-located-at-91": "is are was were be am 's been being",
        "be-temporally-at-91": "is are was were be",
        "equal-01": "= is",
        "have-03": "with 's",
        "person": "who one those",
        "thing": "what",
        "1": "a an",
    }
)
"""Phrases that evoke a label only where nothing else accounts for it."""

NEGATIVE_PREFIXES = ("un", "in", "im", "il", "ir", "dis", "non-", "non")

_FUNCTION_WORDS = """
a an the this that these those of in on at to for from by with as into about than and or but if so
be is are was were been being am 's 'm 're do does did have has had 've 'd will would 'll shall not
which who whom what there when where while n't
"""
FUNCTION_WORDS = frozenset(_FUNCTION_WORDS.split()) | PRONOUNS.keys()


# Numbers and dates as English writes them.


_UNITS = (
    "zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen"
    " fifteen sixteen seventeen eighteen nineteen"
)
_TENS = "twenty thirty forty fifty sixty seventy eighty ninety"
_ORDINALS = (
    "first second third fourth fifth sixth seventh eighth ninth tenth eleventh twelfth thirteenth"
    " fourteenth fifteenth sixteenth seventeenth eighteenth nineteenth twentieth"
)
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

_GROUPED = r"[0-9]{1,3}(?:,[0-9]{3}){1,5}(?:\.[0-9]{1,9})?"
_DIGITS = re.compile(rf"[$€£]?({_GROUPED}|[0-9]{{0,18}}\.?[0-9]{{1,9}})%?")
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


def numbers(keys: Sequence[str]) -> Iterator[tuple[ContentSpan, str]]:
    """Yield each span that spells a number, with that number in digits.

    >>> [(*span, number) for span, number in numbers(["1.5", "million", "or", "third"])]
    [(0, 1, '1.5'), (0, 2, '1500000'), (1, 2, '1000000'), (3, 4, '3')]
    >>> [number for _, number in numbers(["9,415.82", "eighteenth"])]
    ['9415.82', '18']
    """
    for start, key in enumerate(keys):
        if rank := rank_of(key):
            yield ContentSpan(start, start + 1), str(rank)
        for length, value in _running_values(keys[start : start + _LONGEST_NUMBER]):
            yield ContentSpan(start, start + length), f"{value:f}"


def rank_of(key: str) -> int | None:
    """The number of an ordinal, such as `third` or `21st`."""
    return int(match[1]) if (match := _RANK_IN_DIGITS.fullmatch(key)) else _RANKS.get(key)


def dates(keys: Sequence[str]) -> Iterator[tuple[ContentSpan, dict[str, str]]]:
    """Yield each span that may be a date, with the roles of its `date-entity`.

    >>> dict(dates(["3rd", "of", "june"]))[ContentSpan(0, 3)]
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
                yield ContentSpan(start, stop), roles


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


# Places, religions and parties, which AMR names in full whatever form the text has.


_COUNTRIES = """
Afghanistan Afghan; Algeria Algerian; Argentina Argentine Argentinian; Australia Australian;
Austria Austrian; Bangladesh Bangladeshi; Belgium Belgian; Brazil Brazilian; Britain British;
Bulgaria Bulgarian; Canada Canadian; Chile Chilean; China Chinese; Colombia Colombian;
Croatia Croatian; Cuba Cuban; Czech_Republic Czech; Denmark Danish; Egypt Egyptian;
England English; Estonia Estonian; Ethiopia Ethiopian; Finland Finnish; France French;
Germany German; Ghana Ghanaian; Greece Greek; Hungary Hungarian; Iceland Icelandic; India Indian;
Indonesia Indonesian; Iran Iranian; Iraq Iraqi; Ireland Irish; Israel Israeli; Italy Italian;
Japan Japanese; Kenya Kenyan; Korea Korean; Lebanon Lebanese; Libya Libyan; Malaysia Malaysian;
Mexico Mexican; Morocco Moroccan; Nepal Nepalese; Netherlands Dutch; Nigeria Nigerian;
Norway Norwegian; Pakistan Pakistani; Palestine Palestinian; Peru Peruvian; Philippines Filipino;
Poland Polish; Portugal Portuguese; Romania Romanian; Russia Russian; Saudi_Arabia Saudi;
Scotland Scottish; Serbia Serbian; Somalia Somali; Spain Spanish; Sudan Sudanese; Sweden Swedish;
Switzerland Swiss; Syria Syrian; Taiwan Taiwanese; Thailand Thai; Turkey Turkish;
Ukraine Ukrainian; Venezuela Venezuelan; Vietnam Vietnamese; Wales Welsh; Yemen Yemeni;
America American; US; U.S.; USA; UK; U.K.; United_States; United_Kingdom; New_Zealand; Singapore;
North_Korea; South_Korea; South_Africa; Sri_Lanka; Bolivia Bolivian; Cambodia Cambodian;
Qatar Qatari; Haiti Haitian; Jamaica Jamaican; Kuwait Kuwaiti; Tunisia Tunisian; Uganda Ugandan;
Albania Albanian; Angola Angolan; Armenia Armenian; Azerbaijan Azerbaijani; Bahrain Bahraini;
Belarus Belarusian; Bosnia Bosnian; Burma Burmese; Congo Congolese; Cyprus Cypriot;
Ecuador Ecuadorian; Kazakhstan Kazakh; Latvia Latvian; Liberia Liberian; Lithuania Lithuanian;
Mali Malian; Mongolia Mongolian; Myanmar; Rwanda Rwandan; Senegal Senegalese; Slovakia Slovak;
Slovenia Slovenian; Tanzania Tanzanian; Uruguay Uruguayan; Zimbabwe Zimbabwean
"""
_STATES = """
Alabama; Alaska; Arizona; Arkansas; California; Colorado; Connecticut; Delaware; Florida; Hawaii;
Idaho; Illinois; Indiana; Iowa; Kansas; Kentucky; Louisiana; Maine; Maryland; Massachusetts;
Michigan; Minnesota; Mississippi; Missouri; Montana; Nebraska; Nevada; New_Hampshire; New_Jersey;
New_Mexico; North_Carolina; North_Dakota; Ohio; Oklahoma; Oregon; Pennsylvania; Rhode_Island;
South_Carolina; South_Dakota; Tennessee; Texas; Utah; Vermont; Virginia; West_Virginia; Wisconsin;
Wyoming
"""
_CONTINENTS = """
Africa African; Antarctica; Asia Asian; Europe European; North_America; South_America
"""
_RELIGIONS = """
Islam Islamic Muslim Muslims; Christianity Christian; Judaism Jewish Jew Jews;
Buddhism Buddhist Buddhists; Hinduism Hindu Hindus
"""
_PARTIES = "Democratic_Party Democrat Democrats; Republican_Party Republican"


class PlaceName(NamedTuple):
    kind: str
    name: str


def _places(kind: str, entries: str) -> dict[str, PlaceName]:
    places: dict[str, PlaceName] = {}
    for entry in entries.split(";"):
        name, *adjectives = (form.replace("_", " ") for form in entry.split())
        plurals = [f"{adjective}s" for adjective in adjectives if adjective.endswith(("an", "i"))]
        places |= dict.fromkeys([name, *adjectives, *plurals], PlaceName(kind, name))
    return places


PLACES = _places("country", _COUNTRIES) | _places("state", _STATES)
PLACES |= _places("continent", _CONTINENTS) | _places("religious-group", _RELIGIONS)
PLACES |= _places("political-party", _PARTIES)
"""By each word or phrase that names a place, a religion or a party, or its people."""


def shared_prefix(first: str, second: str) -> int:
    """Return the length of two words' common prefix."""
    differing = (
        n for n, (one, other) in enumerate(zip(first, second, strict=False)) if one != other
    )
    return next(differing, min(len(first), len(second)))


@lru_cache(maxsize=20_000)
def stems(key: str) -> frozenset[str]:
    """Return the possible stems of a word under regular inflection, itself included.

    >>> sorted(stems("stopped"))
    ['stop', 'stopp', 'stoppe', 'stopped']
    """
    bare = without_clitic(key).lstrip("#@").strip("-") or key
    return frozenset({key, bare, *regular_stems(bare)})


AMR = "amr"
"""The folder in a model that holds the AMR network and its tables."""

ASSOCIATIONS = "associations"

Associations: TypeAlias = Mapping[str, Mapping[str, float]]
"""For a word, the stems of concepts, each with a strength from 0 to 1: `died` and `death`."""


@cache
def bundled_associations() -> Associations:
    """Load the model's word-to-concept table. Empty if it has none."""
    if not table_path(BUNDLED_MODEL / AMR, ASSOCIATIONS).is_file():
        return {}
    return read_table(BUNDLED_MODEL / AMR, ASSOCIATIONS, dict[str, dict[str, float]])
