"""Named entities: model-labelled on EWT's training sentences, and WNUT-17's for posts.

The three classes are those of Universal NER, whose labels for the dev set are measured against.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from pathlib import Path

import torch
from transformers import AutoModelForTokenClassification, AutoTokenizer

from parser_backend.item import Annotation, Item
from parser_backend.layers.entities import CLASSES
from parser_backend.layers.spans.value import OUTSIDE, Group, Groups, from_tags
from parser_backend.layers.ud.value import Row
from parser_backend.problem import InputError
from parser_backend.training.datasets.files import corpus_source, read_tagged
from parser_backend.training.devices import best_device

TAGGER = "dslim/bert-base-NER"

_BATCH = 32
_LONGEST_ACRONYM = 4
_WNUT_CLASSES = {"person": "PER", "location": "LOC", "corporation": "ORG", "group": "ORG"}


def with_entities(data: Path, split: str, items: Sequence[Item]) -> list[Item]:
    """Add entities to EWT's sentences."""
    gold = data / "ner" / f"en_ewt-ud-{split}.iob2"
    entities = model_labelled(items) if split == "train" else _universal_ner(gold)
    found = ((item, entities.get(item.sentence.words)) for item in items)
    return [
        item if x is None else item.with_annotation(Annotation("entities", x)) for item, x in found
    ]


def read_wnut(data: Path) -> list[Item]:
    items = []
    for item in read_tagged(data / "ner" / "wnut17-train.conll"):
        found = from_tags(item.annotations[0].value)
        kept = (Group(words, _WNUT_CLASSES[kind]) for words, kind in found if kind in _WNUT_CLASSES)
        items.append(Item(item.sentence, (Annotation("entities", tuple(kept)),)))
    return items


def _universal_ner(path: Path) -> dict[tuple[str, ...], Groups]:
    lines = (line for _, line in corpus_source(path).lines() if not line.startswith("#"))
    tables = ([line.split("\t") for line in block] for full, block in groupby(lines, bool) if full)
    return {tuple(row[1] for row in rows): from_tags(row[2] for row in rows) for rows in tables}


def model_labelled(items: Iterable[Item]) -> dict[tuple[str, ...], Groups]:
    """Label entities with a larger model, by a sentence's words. The trees mend its weak points.

    A name has the class that the tagger gives it most often.
    """
    trees = {item.sentence.words: item.annotations[0].value.words for item in items}
    named = {words: rows for words, rows in trees.items() if any(r.upos == "PROPN" for r in rows)}
    tags = tag_names([[*map(_recased, words, rows)] for words, rows in named.items()])
    found = {
        words: [*_names(words, rows, from_tags(own))]
        for (words, rows), own in zip(named.items(), tags, strict=True)
    }
    votes: dict[str, Counter[str]] = defaultdict(Counter)
    for words, groups in found.items():
        for group in groups:
            votes[_spelling(words, group)][group.label] += 1
    entities: dict[tuple[str, ...], Groups] = dict.fromkeys(trees, ())
    for words, groups in found.items():
        agreed = (Group(g.words, votes[_spelling(words, g)].most_common(1)[0][0]) for g in groups)
        entities[words] = tuple(group for group in agreed if group.label in CLASSES)
    return entities


def tag_names(sentences: Sequence[Sequence[str]]) -> list[list[str]]:
    """Give an IOB2 tag for each word, in CoNLL-2003's classes."""
    try:
        tokenizer = AutoTokenizer.from_pretrained(TAGGER)
        model = AutoModelForTokenClassification.from_pretrained(TAGGER).eval().to(best_device())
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
            choices = model(**inputs.to(best_device())).logits.argmax(-1).tolist()
        for row, n in enumerate(batch):
            # Backwards, so that a word is left with the tag of its first piece.
            for word, choice in reversed([*zip(inputs.word_ids(row), choices[row], strict=True)]):
                if word is not None:
                    tags[n][word] = model.config.id2label[choice]
    return tags


def _recased(form: str, row: Row) -> str:
    """The tagger goes by capitals."""
    is_shouted = form.isupper() and len(form) > _LONGEST_ACRONYM
    if row.upos == "PROPN":
        return form.capitalize() if form.islower() or is_shouted else form
    return form.lower() if is_shouted else form


def _names(forms: Sequence[str], rows: Sequence[Row], groups: Groups) -> Iterator[Group]:
    """Those with a proper noun that is no address. Neighbours in one flat name are joined."""
    joined: list[Group] = []
    for group in groups:
        first, before = rows[group.words[0]], joined[-1].words if joined else ()
        continues = first.deprel == "flat" and (first.head or 0) - 1 in before
        if continues and before[-1] + 1 == group.words[0]:
            joined[-1] = joined[-1].over(before + group.words)
        else:
            joined.append(group)
    for group in joined:
        if any(rows[n].upos == "PROPN" and {"@", "/"}.isdisjoint(forms[n]) for n in group.words):
            yield group


def _spelling(forms: Sequence[str], group: Group) -> str:
    return " ".join(forms[word].lower() for word in group.words)
