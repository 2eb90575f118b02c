"""How well the bundled multilingual model does on each language, in words for a page."""

from functools import cache
from statistics import mean

import msgspec

from parser_backend.model.languages import MULTILINGUAL_MODEL, UNDETERMINED, primary
from parser_backend.model.manifest import PARSER, read_table

TEST_SCORES = "test_scores"
"""The table that `benchmarks.languages --record` writes."""

_NAMES = """
    af Afrikaans, am Amharic, an Aragonese, ar Arabic, as Assamese, az Azerbaijani, be Belarusian,
    bg Bulgarian, bn Bengali, br Breton, bs Bosnian, ca Catalan, cs Czech, cy Welsh, da Danish,
    de German, dz Dzongkha, el Greek, en English, eo Esperanto, es Spanish, et Estonian, eu Basque,
    fa Persian, fi Finnish, fo Faroese, fr French, ga Irish, gd Scottish Gaelic, gl Galician,
    gu Gujarati, he Hebrew, hi Hindi, hr Croatian, ht Haitian Creole, hu Hungarian, hy Armenian,
    id Indonesian, is Icelandic, it Italian, ja Japanese, jv Javanese, ka Georgian, kk Kazakh,
    km Khmer, kn Kannada, ko Korean, ku Kurdish, ky Kyrgyz, la Latin, lb Luxembourgish, lo Lao,
    lt Lithuanian, lv Latvian, mg Malagasy, mk Macedonian, ml Malayalam, mn Mongolian, mr Marathi,
    ms Malay, mt Maltese, ne Nepali, nl Dutch, nn Norwegian Nynorsk, no Norwegian, oc Occitan,
    or Odia, pa Punjabi, pl Polish, ps Pashto, pt Portuguese, qu Quechua, ro Romanian, ru Russian,
    rw Kinyarwanda, sd Sindhi, se Northern Sami, si Sinhala, sk Slovak, sl Slovenian, sq Albanian,
    sr Serbian, sv Swedish, sw Swahili, ta Tamil, te Telugu, th Thai, tl Tagalog, tr Turkish,
    ug Uyghur, uk Ukrainian, ur Urdu, vi Vietnamese, vo Volapük, wa Walloon, wo Wolof, xh Xhosa,
    zh Chinese, zu Zulu
"""
LANGUAGE_NAMES = {
    code: name for code, _, name in (entry.strip().partition(" ") for entry in _NAMES.split(","))
} | {UNDETERMINED: "Unknown"}
"""Those of the languages that can be identified."""


class TreebankScores(msgspec.Struct, frozen=True):
    """Percentages on a treebank's test sentences: from gold words, and the last two from text."""

    language: str
    upos: float
    features: float
    lemmas: float
    uas: float
    las: float
    words: float
    las_from_text: float


def language_name(language: str) -> str:
    """
    >>> language_name("de-AT"), language_name("yrl")
    ('German', 'yrl')
    """
    return LANGUAGE_NAMES.get(primary(language), language)


def known_accuracy(language: str) -> str:
    """Say what to expect of the multilingual model's drafts in a language."""
    code = primary(language)
    name = "this language" if code == UNDETERMINED else language_name(language)
    if own := [each for each in _test_scores().values() if each.language == code]:
        tags, arcs = mean(each.upos for each in own), mean(each.las for each in own)
        return (
            f"On test sentences in {name}, the multilingual parser gets {tags:.0f}% of the tags"
            f" right, and {arcs:.0f}% of the heads with their relations."
        )
    if any((MULTILINGUAL_MODEL / PARSER).glob(f"{code}.*.xz")):
        return f"The multilingual parser has learned {name}, but has not been measured on it."
    return (
        f"The multilingual parser has learned no treebank of {name}, so its drafts are a first"
        " guess. They improve as you finish sentences."
    )


@cache
def _test_scores() -> dict[str, TreebankScores]:
    return read_table(MULTILINGUAL_MODEL, TEST_SCORES, dict[str, TreebankScores])
