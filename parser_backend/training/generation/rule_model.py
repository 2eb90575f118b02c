"""Training the model of synthetic rules on what the aligned sentences show."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import combinations
from pathlib import Path
from random import Random
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from parser_backend.generation.grammar import Grammar, Marking
from parser_backend.generation.rule_model import ARTICLES, RULE_MODEL_FILE, features
from parser_backend.generation.tree import TreeNode
from parser_backend.training.generation.corpora import OTHER_STYLES
from parser_backend.training.generation.extraction import Example, outwardness

_EMBEDDING, _TAG_HIDDEN, _HIDDEN = 64, 96, 160
_LEAST_FEATURE = 5
_SENTENCES_IN_A_BATCH = 48
_RATE, _DROPOUT = 0.006, 0.2
_UNKNOWN = -100
"""Torch's losses pass over it."""


class _Rows(NamedTuple):
    """One sentence's nodes. `labels` has the head's tag, the tag, the article and the marking."""

    features: np.ndarray
    lengths: np.ndarray
    labels: np.ndarray
    pairs: np.ndarray
    """Siblings on one side: the nearer, the farther, and whether that is the right side."""


class _Network(nn.Module):
    def __init__(self, feature_count: int, tag_count: int, marking_count: int) -> None:
        super().__init__()
        self.embeddings = nn.EmbeddingBag(feature_count, _EMBEDDING, mode="sum", sparse=True)
        self.tag_input = nn.Linear(_EMBEDDING, _TAG_HIDDEN, bias=False)
        self.tag_head = nn.Embedding(tag_count, _TAG_HIDDEN)
        self.tag_output = nn.Linear(_TAG_HIDDEN, tag_count)
        self.input = nn.Linear(_EMBEDDING, _HIDDEN, bias=False)
        self.head, self.own = nn.Embedding(tag_count, _HIDDEN), nn.Embedding(tag_count, _HIDDEN)
        self.output = nn.Linear(_HIDDEN, 2 + len(ARTICLES) + marking_count)
        for table in (self.tag_head, self.head, self.own):
            nn.init.normal_(table.weight, std=0.3)
        nn.init.normal_(self.embeddings.weight, std=0.02)

    def loss(self, batch: Sequence[_Rows]) -> Tensor:
        firsts = np.cumsum([0, *(len(rows.labels) for rows in batch)])
        shifted = [np.add(rows.pairs, [n, n, 0]) for rows, n in zip(batch, firsts, strict=False)]
        near, far, side = torch.as_tensor(np.concatenate(shifted)).T
        numbers, lengths, labels = (
            torch.as_tensor(np.concatenate([rows[field] for rows in batch])) for field in range(3)
        )
        kept = functional.dropout(torch.ones(len(numbers)), _DROPOUT)
        vectors = functional.dropout(
            self.embeddings(numbers, lengths.cumsum(0) - lengths, kept), 0.1
        )
        head, tag, article, marking = labels.T
        tags = self.tag_output(torch.relu(self.tag_input(vectors) + self.tag_head(head)))
        logits = self.output(
            torch.relu(self.input(vectors) + self.head(head) + self.own(tag.clamp(0)))
        )
        distances, articles, markings = logits.tensor_split([2, 2 + len(ARTICLES)], dim=1)
        total = functional.softplus(distances[near, side] - distances[far, side]).sum()
        for scores, wanted in ((tags, tag), (articles, article), (markings, marking)):
            total = total + functional.cross_entropy(scores, wanted, reduction="sum")
        return total / len(labels)


def train_rule_model(
    examples: Sequence[Example], grammar: Grammar, folder: Path, epochs: int
) -> Iterator[float]:
    """Train the network, yielding each epoch's loss, and write it."""
    described = [features(example.root, grammar) for example in examples]
    for example, nodes in zip(examples, described, strict=True):
        # Absent at run time, this feature takes the blame for a corpus's own style.
        for each in nodes.values() if example.corpus in OTHER_STYLES else ():
            each.append(f"corpus {example.corpus}")
    counts = Counter(name for nodes in described for each in nodes.values() for name in each)
    names = {name: n for n, name in enumerate(k for k, c in counts.items() if c >= _LEAST_FEATURE)}
    seen = {each.tag for example in examples for each in example.observations.values()}
    tags = {tag: n for n, tag in enumerate(["", *sorted(filter(None, seen))])}
    markings = {marking: number for number, marking in enumerate(grammar.markings)}
    sentences = []
    for example, nodes in zip(examples, described, strict=True):
        bags = [[names[name] for name in each if name in names] for each in nodes.values()]
        flat = np.array([number for bag in bags for number in bag], dtype=np.int64)
        rows = _Rows(
            flat, np.array(list(map(len, bags))), *_targets(example, list(nodes), tags, markings)
        )
        sentences += [rows] * min(example.weight, 2)
    torch.manual_seed(0)
    network = _Network(len(names), len(tags), len(markings))
    yield from _fit(network, sentences, epochs)
    _write(network, names, tags, folder)


def _targets(
    example: Example, nodes: Sequence[TreeNode], tags: dict[str, int], markings: dict[Marking, int]
) -> tuple[np.ndarray, np.ndarray]:
    seen, rows = example.observations, {node: row for row, node in enumerate(nodes)}
    labels, pairs = np.full((len(nodes), 4), _UNKNOWN), []
    for head in seen:
        sides: dict[bool, list[TreeNode]] = {False: [], True: []}
        for child in head.children:
            own, row = seen[child], labels[rows[child]]
            row[:2] = tags[seen[head].tag or ""], tags[own.tag] if own.tag else _UNKNOWN
            if own.tag and own.marking and seen[head].tag:
                row[2:] = own.article, markings.get(own.marking, _UNKNOWN)
                sides[own.marking.is_right].append(child)
        for side, children in sides.items():
            children.sort(key=lambda child: abs(outwardness(child, seen)))
            pairs += [(rows[near], rows[far], side) for near, far in combinations(children, 2)]
    return labels, np.array(pairs, dtype=np.int64).reshape(-1, 3)


def _fit(network: _Network, sentences: list[_Rows], epochs: int) -> Iterator[float]:
    table = network.embeddings.weight
    dense = torch.optim.AdamW(
        [p for p in network.parameters() if p is not table], _RATE, weight_decay=0.05
    )
    sparse = torch.optim.Adagrad([table], 0.06, initial_accumulator_value=1e-5)
    starts, chance = range(0, len(sentences), _SENTENCES_IN_A_BATCH), Random(0)
    decay = torch.optim.lr_scheduler.LinearLR(dense, 1.0, 0.02, epochs * len(starts))
    for _ in range(epochs):
        chance.shuffle(sentences)
        total = 0.0
        for start in starts:
            loss = network.loss(sentences[start : start + _SENTENCES_IN_A_BATCH])
            network.zero_grad()
            loss.backward()  # type: ignore[no-untyped-call]
            dense.step()
            with torch.sparse.check_sparse_tensor_invariants(False):  # type: ignore[no-untyped-call]
                sparse.step()
            decay.step()
            total += loss.item()
        yield total / len(starts)


def _write(network: _Network, names: dict[str, int], tags: dict[str, int], folder: Path) -> None:
    arrays = {
        name.removesuffix(".weight").replace("output.", ""): parameter.detach().numpy()
        for name, parameter in network.named_parameters()
    }
    table = arrays.pop("embeddings")
    scale = np.abs(table).max() / 63
    np.savez_compressed(
        folder / RULE_MODEL_FILE,
        allow_pickle=False,
        features=np.frombuffer("\n".join(names).encode(), np.uint8),
        tags=np.frombuffer("\n".join(tags).encode(), np.uint8),
        embeddings=np.rint(table / scale).astype(np.int8),
        scale=np.float32(scale),
        **{name: array.astype(np.float16) for name, array in arrays.items()},
    )
