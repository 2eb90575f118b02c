"""Generating a sentence from an AMR with the bundled tables."""

from functools import cache
from pathlib import Path

from parser_backend.generation.decoder import Decoder
from parser_backend.generation.grammar import Grammar
from parser_backend.generation.language_model import LanguageModel
from parser_backend.generation.rule_model import RuleModel
from parser_backend.generation.tokens import punctuated
from parser_backend.generation.written_rules import QUESTION
from parser_backend.layers.amr.value import Amr
from parser_backend.layers.base import GeneratedWord
from parser_backend.model.manifest import read_table

BUNDLED_TABLES = Path(__file__).with_name("tables")
WEIGHTS = "weights"
"""The table of the weights that each tuner found, the best first."""


@cache
def load_tables(folder: Path) -> tuple[Grammar, RuleModel, LanguageModel]:
    return Grammar.read(folder), RuleModel(folder), LanguageModel(folder)


@cache
def load_decoder(folder: Path = BUNDLED_TABLES) -> Decoder:
    weights = next(iter(read_table(folder, WEIGHTS, dict[str, dict[str, float]]).values()))
    return Decoder(*load_tables(folder), weights)


def generate(value: Amr, decoder: Decoder | None = None) -> list[GeneratedWord]:
    """Say an AMR in English. Each loose part is a sentence of its own."""
    decoder, words = decoder or load_decoder(), []
    for root in decoder.grammar.trees(value):
        words += punctuated(decoder.decode(root)[0].words, root.mood == QUESTION)
    return words
