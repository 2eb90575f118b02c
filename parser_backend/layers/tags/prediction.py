"""Twitter tags from the model's scores."""

import numpy as np

from parser_backend.graph import slot, word_id
from parser_backend.layers.base import Prediction
from parser_backend.layers.tags.value import Tags
from parser_backend.model import Scores
from parser_backend.model.guesses import guess, plausible
from parser_backend.sentence import Sentence


def predict(scores: Scores, sentence: Sentence, fixed: Tags | None) -> Prediction[Tags]:
    """The likeliest tag for each word that has none in `fixed`."""
    labels, tag_scores = scores.twitter_tags(sentence.words)
    odds = plausible(np.exp(tag_scores), labels)
    tags = list(fixed or (None,) * len(sentence.words))
    guesses = {}
    for word, column in enumerate(tag_scores.argmax(axis=1).tolist()):
        if tags[word] is None:
            tags[word] = labels[column]
            guesses[slot(word_id(word), "tag")] = guess(odds[word], labels[column])
    return Prediction(tuple(tags), guesses)
