"""Which of a file's tiers hold the text, the morphemes, the glosses and so on."""

import re
from collections.abc import Collection, Mapping

from parser_backend.formats.base import Roles
from parser_backend.formats.source import NO_TIER, Source
from parser_backend.problem import InputError, unknown_name

TEXT, WORDS, MORPHEMES, MORPHEME_GLOSSES = "text", "words", "morphemes", "morpheme-glosses"
GLOSSES, POS, TRANSLATION = "glosses", "pos", "translation"
ID, SPEAKER, START, END = "id", "speaker", "start", "end"

OF_WORDS = (MORPHEMES, MORPHEME_GLOSSES, GLOSSES, POS)
"""The roles of the tiers that stand under the words."""

# For each role, the names that such tiers usually have, the likeliest first. Those with two hyphens
# are FLEx's level, type and language. ELAN gives them to the tiers that it imports from FLEx.
_USUAL = {
    TEXT: "tx t txt text phrase-txt.* transcri.* utterances? trs orth.* or sentences? phrases? gw",
    WORDS: "word-txt.* words? wordT wd mot tokens? (grammatical|utterance).(words|tokens)",
    MORPHEMES: "mb m mph mr mo morph-txt.* morph-cf.* morph(eme)?[sT]? morph(eme)?.breaks?"
    " gramm_units",
    MORPHEME_GLOSSES: "ge gl g mgl mg morph-gls.* (morph(eme)?.)?gloss(es|T)? rp_gloss gn gls",
    GLOSSES: "wg we word-gls.* words?.gloss(es)?",
    POS: "word-pos.* ps p posT? words?.pos morph-msa.*",
    TRANSLATION: r"ft f fe fte phrase-gls.* (free.?|utterance.)?translation.* ft-?\w{1,3} fg"
    " eng(lish)? fn",
    ID: "ref refT utterance_id block rf phrase-segnum.* id",
    SPEAKER: "ELANParticipant EUDICOp speaker participant spkr?|sp",
    START: "ELANBegin EUDICOt0 begin start",
    END: "ELANEnd EUDICOt1 end",
}


def choose_roles(sizes: Mapping[str, int], roles: Collection[str], source: Source) -> Roles:
    """Give the roles to tiers, as the user named them, or else by the tiers' names.

    `sizes` counts each tier's entries. Of tiers whose names suit a role alike, the fullest gets it.

    >>> choose_roles({"ge": 2, "gn": 2, "t": 2}, [TEXT, MORPHEME_GLOSSES, POS], Source("", b"")).chosen
    {'text': 't', 'morpheme-glosses': 'ge', 'pos': None}
    """  # noqa: E501
    named = {role: _named(role, roles, sizes, source) for role in source.roles}
    free = [name for name, size in sizes.items() if size and name not in named.values()]
    chosen: dict[str, str | None] = {}
    for role in roles:
        if role in named:
            chosen[role] = named[role]
            continue
        usual = (re.compile(each, re.IGNORECASE).fullmatch for each in _USUAL[role].split())
        fitting = next(filter(None, ([*filter(fits, free)] for fits in usual)), [])
        chosen[role] = max(fitting, key=sizes.__getitem__, default=None)
        free = [name for name in free if name != chosen[role]]
    return Roles(list(sizes), chosen)


def no_text(source: Source, roles: Roles) -> InputError:
    if not roles.names:
        return InputError(f"{source.name} has no tier with any text in it")
    advice = f"choose one of {_listed(roles.names)} (--role), as in `text={roles.names[0]}`"
    return InputError(f"{source.name}: it is not clear which tier holds the text: {advice}")


def _named(role: str, roles: Collection[str], names: Collection[str], source: Source) -> str | None:
    if role not in roles:
        raise unknown_name(f"role for a tier of {source.name} called", role, roles)
    name = source.roles[role].removeprefix("\\")
    if name != NO_TIER and name not in names:
        raise InputError(f"{source.name} has no tier `{name}`: it has {_listed(names) or 'none'}")
    return None if name == NO_TIER else name


def _listed(names: Collection[str]) -> str:
    return ", ".join(f"`{name}`" for name in names)
