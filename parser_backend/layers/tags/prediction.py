"""Twitter tags from the model's scores."""

import numpy as np

from parser_backend.graph import slot, word_id
from parser_backend.item import Guess
from parser_backend.layers.base import Prediction
from parser_backend.layers.tags.notation import Tags
from parser_backend.model.guesses import DeferredGuesses, guess, plausible
from parser_backend.model.network import Scores
from parser_backend.sentence import Sentence


def predict(scores: Scores, sentence: Sentence, fixed: Tags | None) -> Prediction[Tags]:
    """Predict the likeliest tag for each word that has none in `fixed`."""
    labels, tag_scores = scores.twitter_tags(sentence.words)
    said = fixed or (None,) * len(sentence.words)
    best = (labels[column] for column in tag_scores.argmax(axis=1).tolist())
    tags = tuple(guessed if tag is None else tag for tag, guessed in zip(said, best, strict=True))

    def guesses() -> dict[str, Guess]:
        return {
            slot(word_id(word), "tag"): guess(odds, tags[word])
            for word, odds in enumerate(plausible(np.exp(tag_scores), labels))
            if said[word] is None
        }

    return Prediction(tags, DeferredGuesses(guesses))
