"""The ranker: a vector and a type for each phrase, and a score for each of its candidates."""

from dataclasses import dataclass

import torch
from torch import Tensor, nn
from torch.nn.functional import relu

from parser_backend.model.semantic.heads import WordLabels
from parser_backend.training.tasks.context import Forgetting, embedding

_LEMMA_WIDTH = 16


@dataclass(frozen=True)
class Sizes:
    """The widths of the inputs, of a phrase's vector, and of the layers that score a pair."""

    states: int
    spellings: int
    lemmas: int
    traits: int
    features: int
    width: int
    pair_width: int


class PhraseReader(nn.Module):
    def __init__(self, sizes: Sizes, labels: WordLabels, types: int, dropout: float) -> None:
        super().__init__()
        width = sizes.width
        self.dropout, self.forgetting = nn.Dropout(dropout), Forgetting(dropout / 2)
        self.states = nn.Linear(sizes.states, width)
        self.spellings = nn.Linear(sizes.spellings, width)
        self.lemmas = embedding(len(labels.lemmas), _LEMMA_WIDTH)
        self.traits = nn.Linear(sizes.traits + sizes.lemmas * _LEMMA_WIDTH, width)
        self.word_classes = embedding(len(labels.word_classes), width)
        self.dependencies = embedding(len(labels.dependencies), width)
        self.norm = nn.LayerNorm(width)
        self.hidden = nn.Linear(width, width)
        self.types = nn.Linear(width, types)

    def forward(
        self,
        states: Tensor,
        spellings: Tensor,
        lemmas: Tensor,
        word_classes: Tensor,
        dependencies: Tensor,
        traits: Tensor,
    ) -> tuple[Tensor, Tensor]:
        """By phrase: its vector, and its types' log probabilities. See `phrase_inputs`."""
        traits = torch.cat([traits, self.lemmas(self.forgetting(lemmas)).flatten(1)], dim=1)
        phrases = self.states(self.dropout(states)) + self.spellings(self.dropout(spellings))
        phrases = phrases + self.traits(traits) + self.word_classes(word_classes)
        phrases = self.norm(phrases + self.dependencies(dependencies))
        phrases = self.dropout(phrases + relu(self.hidden(phrases)))
        return phrases, self.types(phrases).log_softmax(-1)


class PairScorer(nn.Module):
    def __init__(self, sizes: Sizes) -> None:
        super().__init__()
        self.anaphors = nn.Linear(sizes.width, 2 * sizes.pair_width)
        self.antecedents = nn.Linear(sizes.width, 2 * sizes.pair_width)
        self.features = nn.Linear(sizes.features, sizes.pair_width)
        self.hidden = nn.Linear(sizes.pair_width, sizes.pair_width // 2)
        self.score = nn.Linear(sizes.pair_width // 2, 1)
        self.unlinked = nn.Linear(sizes.width, 1)

    def forward(
        self, phrases: Tensor, anaphors: Tensor, antecedents: Tensor, features: Tensor
    ) -> Tensor:
        """By anaphor and candidate: its score, where having no antecedent scores 0."""
        own = phrases[anaphors]
        late, query = self.anaphors(own)[:, None].chunk(2, dim=-1)
        candidates = nn.functional.embedding(antecedents, self.antecedents(phrases))
        early, key = candidates.chunk(2, dim=-1)
        pairs = relu(torch.addcmul(self.features(features) + late + early, query, key))
        scores: Tensor = self.score(relu(self.hidden(pairs)))[..., 0] - self.unlinked(own)
        return scores
