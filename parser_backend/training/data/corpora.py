"""The public corpora, divided so that no dev or test sentence of any of them is trained on."""

import hashlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from parser_backend.formats import get_format
from parser_backend.formats.source import Source
from parser_backend.item import Annotation, Item
from parser_backend.layers.gfl.from_ud import Pair, fixed_pairs
from parser_backend.problem import InputError, Problem
from parser_backend.sentence import Sentence
from parser_backend.training.downloads import downloaded


class Splits(NamedTuple):
    train: list[Item]
    dev: list[Item]
    test: list[Item]


@dataclass(frozen=True)
class Corpora:
    treebank: Splits
    """The English Web Treebank, on the `ud` layer."""
    tweebank: Splits
    """Tweebank, on the `gfl` and `tags` layers."""
    tagged_tweets: Splits
    """The ARK corpus, on the `tags` layer."""
    compounds: frozenset[Pair]
    """From the multiword expressions of STREUSLE's training set."""
    unseen: list[Item]
    """Every dev and test sentence, which no layer may train on."""


def read_corpora(folder: Path, held_out_tweets: int) -> Corpora:
    """Read the corpora from a folder laid out as docs/development.md says."""
    treebank = Splits(
        *(read_corpus(_treebank_file(folder, split), "conllu") for split in Splits._fields)
    )
    tweets, test_tweets = (
        read_corpus(folder / "tweebank" / f"{split}.conll", "conll") for split in ("train", "test")
    )
    tagged, dev_tagged, test_tagged, daily = (
        list(read_tagged(folder / "ark-pos" / name))
        for name in ("oct27.train", "oct27.dev", "oct27.test", "daily547.conll")
    )
    # Tweebank has no dev file, and holds some tweets twice: choose by text, as if at random.
    held_out = set(sorted(set(map(fingerprint, tweets)))[:held_out_tweets])
    dev_tweets = [item for item in tweets if fingerprint(item) in held_out]
    daily = without(daily, tweets)
    unseen = [*treebank.dev, *treebank.test, *dev_tweets, *test_tweets]
    unseen += [*dev_tagged, *test_tagged, *daily]
    expressions = corpus_source(folder / "streusle" / "streusle.ud_train.vis")
    return Corpora(
        treebank._replace(train=without(treebank.train, unseen)),
        Splits(without(tweets, unseen), dev_tweets, test_tweets),
        Splits(without(tagged, [*unseen, *tweets]), dev_tagged, daily),
        fixed_pairs(line for _, line in expressions.lines()),
        unseen,
    )


def fingerprint(item: Item) -> bytes:
    """The same for the same text, however it is tokenised or cased."""
    return hashlib.sha256("".join(item.sentence.text.lower().split()).encode()).digest()


def paragraphs(items: Iterable[Item]) -> list[list[Sentence]]:
    """A treebank's sentences, grouped as its comments say."""
    grouped: list[list[Sentence]] = []
    for item in items:
        if not grouped or _opens_paragraph(item.sentence):
            grouped.append([])
        grouped[-1].append(item.sentence)
    return grouped


def _opens_paragraph(sentence: Sentence) -> bool:
    return any(field.key.startswith(("newpar", "newdoc")) for field in sentence.metadata)


def without(items: Iterable[Item], others: Iterable[Item]) -> list[Item]:
    """`items` less those among `others`. A paragraph that loses its first sentence stays one."""
    banned = set(map(fingerprint, others))
    kept = []
    opening_lost = False
    for item in items:
        if fingerprint(item) in banned:
            opening_lost |= _opens_paragraph(item.sentence)
            continue
        if opening_lost:
            item = replace(item, sentence=item.sentence.with_field("newpar", None))
        kept.append(item)
        opening_lost = False
    return kept


def _treebank_file(folder: Path, split: str) -> Path:
    plain = folder / "ud-ewt" / f"en_ewt-ud-{split}.conllu"
    packed = plain.with_suffix(".conllu.gz")
    return packed if packed.exists() else plain


def corpus_source(path: Path) -> Source:
    return Source(str(path), downloaded(path))


def read_corpus(path: Path, format_name: str) -> list[Item]:
    items = []
    corpus_format = get_format(format_name)
    for item in corpus_format.read(corpus_source(path)):
        if isinstance(item, Problem):
            raise InputError(item.describe(str(path)))
        annotation = item.annotation(corpus_format.layers[0])
        if annotation is None or annotation.value is None:
            raise InputError(f"{path}:{item.line}: this sentence has no readable tree")
        items.append(item)
    if not items:
        raise InputError(f"{path} holds no sentences")
    return items


def read_tagged(path: Path) -> Iterator[Item]:
    """Tweets with a token and its tag on each line."""
    for filled, lines in groupby(corpus_source(path).lines(), key=lambda line: bool(line[1])):
        if filled:
            forms, tags = zip(*(_token_and_tag(path, *line) for line in lines), strict=True)
            yield Item(Sentence.from_forms(forms), (Annotation("tags", tags),))


def _token_and_tag(path: Path, number: int, line: str) -> Sequence[str]:
    cells = line.split("\t")
    if len(cells) != 2:
        raise InputError(f"{path}:{number}: a token, a tab and a tag are due here")
    return cells
