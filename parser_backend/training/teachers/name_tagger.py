"""A larger, public model that tags names, for the parser to learn from."""

import logging
from collections.abc import Sequence

import torch
from transformers import AutoModelForTokenClassification, AutoTokenizer

from parser_backend.layers.spans.value import OUTSIDE
from parser_backend.problem import InputError

logger = logging.getLogger(__name__)

TAGGER = "dslim/bert-base-NER"
_BATCH = 32


def tag_names(sentences: Sequence[Sequence[str]]) -> list[list[str]]:
    """An IOB2 tag for each word, in CoNLL-2003's classes."""
    logger.info("Labelling the names in %d sentences with %s", len(sentences), TAGGER)
    try:
        tokenizer = AutoTokenizer.from_pretrained(TAGGER)
        model = AutoModelForTokenClassification.from_pretrained(TAGGER).eval()
    except (OSError, ValueError) as error:
        raise InputError(f"the tagger `{TAGGER}` cannot be loaded: {error}") from error
    tags = [[OUTSIDE] * len(words) for words in sentences]
    order = sorted(
        range(len(sentences)), key=lambda n: len(tokenizer.tokenize(" ".join(sentences[n])))
    )
    for first in range(0, len(order), _BATCH):
        batch = order[first : first + _BATCH]
        inputs = tokenizer(
            [list(sentences[n]) for n in batch],
            is_split_into_words=True,
            padding=True,
            truncation=True,
            return_tensors="pt",
        )
        with torch.inference_mode():
            choices = model(**inputs).logits.argmax(-1).tolist()
        for row, n in enumerate(batch):
            # Backwards, so that a word is left with the tag of its first piece.
            for word, choice in reversed([*zip(inputs.word_ids(row), choices[row], strict=True)]):
                if word is not None:
                    tags[n][word] = model.config.id2label[choice]
    return tags
