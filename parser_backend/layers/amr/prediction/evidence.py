"""The reasons that speak for a core, whose weights the network learns."""

from enum import IntEnum, auto
from typing import NamedTuple

from parser_backend.layers.amr.prediction.fragments import Core
from parser_backend.model.semantic.inputs import UNKNOWN
from parser_backend.model.semantic.words import Span


class Evidence(IntEnum):
    """The numbers index the network's inputs, so a change calls for training again."""

    PHRASE_COUNT = 0
    PHRASE_SHARE = auto()
    PHRASE_SHELL_SHARE = auto()
    LEMMA_COUNT = auto()
    LEMMA_SHARE = auto()
    LEMMA_SHELL_SHARE = auto()
    CONCEPT_COUNT = auto()
    FAMILIAR_WORD = auto()

    LENGTH = auto()
    CUTS_BEFORE = auto()
    CUTS_AFTER = auto()

    SENSE_COUNT = auto()
    SENSE_SHARE = auto()
    FIRST_SENSE = auto()
    SAME_WORD_CLASS = auto()
    SAME_STEM = auto()
    HAS_VERB = auto()
    WITH_PARTICLE = auto()
    WITH_AFFIX = auto()
    INVENTED_SENSE = auto()

    LEMMA = auto()
    FORM = auto()
    ADJECTIVE_OF_ADVERB = auto()
    CUE = auto()
    NUMBER = auto()
    WHOLE_LITERAL = auto()
    STRING = auto()

    LISTED = auto()
    """A place or a weekday, whose shell is beyond doubt."""
    CAPITALS = auto()
    PROPER_NOUNS = auto()
    NAME_BEFORE = auto()
    NAME_AFTER = auto()
    CONSTITUENT = auto()


class Proposal(NamedTuple):
    span: Span
    core: Core
    evidence: dict[Evidence, float]
    shell: int = UNKNOWN
