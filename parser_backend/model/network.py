"""An exported network in onnxruntime, and its scores. A head runs only when it is asked for."""

import hashlib
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator, Sequence
from copy import copy
from functools import cached_property
from itertools import accumulate
from pathlib import Path
from threading import Lock
from typing import Any, NamedTuple, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from parser_backend.decoding.arrays import Floats, Integers, log_softmax, tempered
from parser_backend.guidance import Guidance
from parser_backend.model.guesses import Odds, plausible_of_logs
from parser_backend.model.languages import CONTEXT, has_context
from parser_backend.model.lemmatiser import LemmaRules, lemma_odds, tag_of
from parser_backend.model.lockstep import (
    WORDS_PER_BATCH,
    batched,
    joined,
    parted,
    similar_sizes,
    starts_of,
)
from parser_backend.model.manifest import (
    EMBEDDINGS,
    ENCODER,
    FOUNDATION,
    HeadDescription,
    Manifest,
    completion_of,
    graph_path,
    read_temperatures,
)
from parser_backend.model.pieces import (
    Pieces,
    PieceVocabulary,
    WordPieces,
    encoder_inputs,
    read_embeddings,
)
from parser_backend.model.semantic.heads import LayerHeads
from parser_backend.model.semantic.syntax import Syntax
from parser_backend.model.session import Inputs, Session
from parser_backend.model.tag_counts import TagCounts, read_tag_counts, with_counts
from parser_backend.model.threads import give_back_memory, releasing_decode_lock
from parser_backend.model.word_list import WordList
from parser_backend.sentence import Sentence

_MANY_LABELS = 200


class HeadBatch:
    """Runs a head on several sentences at once, since a call costs more than its arithmetic.

    So the first member to ask for a head's scores has them worked out for all.
    """

    def __init__(self, network: "Network", states: Sequence[NDArray[np.float32]]) -> None:
        self._network = network
        self._sizes = [len(each) for each in states]
        self._states = joined([each[None] for each in states])
        self._scores: dict[str, NDArray[np.float32]] = {}

    def states(self, member: int) -> NDArray[np.float32]:
        return self._states[member, : self._sizes[member]]

    def word_labels(self, head: str, member: int) -> NDArray[np.float32]:
        return self._run(head)[member, : self._sizes[member] - 1]

    def forget_large_scores(self) -> None:
        self._scores = {head: x for head, x in self._scores.items() if x.shape[2] < _MANY_LABELS}

    def arcs(self, head: str, member: int) -> Floats:
        return self._of(member, self._run(head)[:, :, : self._sizes[member]])

    def graph_arcs(self, head: str, member: int) -> Floats:
        scores = self.arcs(head, member)
        log_odds: Floats = scores[..., 1] - scores[..., 0]
        return log_odds

    def favourite_parents(self, head: str, member: int) -> list[int]:
        """Each word's likeliest parent, whether or not they make a tree."""
        return list(self._run(head)[member, : self._sizes[member] - 1].argmax(axis=1).tolist())

    def favourite_labels(self, head: str, arcs: str, member: int) -> Floats:
        """Score the labels of the arcs to each word's likeliest parent under the head `arcs`."""
        if head not in self._scores:
            self._run(head, parents=self._run(arcs).argmax(axis=2))
        return self._of(member, self._scores[head])

    def _of(self, member: int, scores: NDArray[np.float32]) -> Floats:
        return scores[member, : self._sizes[member] - 1].astype(np.float64)

    def _run(self, head: str, **inputs: Integers) -> NDArray[np.float32]:
        if head not in self._scores:
            scores = self._network.run(head, {"states": self._states, **inputs})
            if self._network.manifest.heads[head].kind == "arcs":
                for member, size in enumerate(self._sizes):
                    scores[member, :, size:] = -np.inf
                scores = log_softmax(scores)
            self._scores[head] = self._network.tempered(head, scores)
        return self._scores[head]


# What a network makes of one sentence. A head runs only when its scores are asked for.


T = TypeVar("T")

_LONGEST_COMPLETED = 200
"""In words. A completion head needs memory by the square of the length, and time by its cube."""

OPEN = -1
"""Among the answers that are known, one that is not."""


class LabelScores(NamedTuple):
    """Log probabilities, with a row for each word and a column for each label."""

    labels: tuple[str, ...]
    scores: Floats


class Scores:
    """The encoder's states for a sentence, and the heads that read them."""

    def __init__(self, network: "Network", head_batch: HeadBatch, member: int = 0) -> None:
        self.states = head_batch.states(member)
        """A row for the root, and then one for each word."""
        self.forms: Sequence[str] = ()
        self.guidance = Guidance()
        self.language, self.word_list = network.language, network.word_list
        self.model_language = network.manifest.language
        self._head_batch, self._member = head_batch, member
        self._network = network
        self._shared: dict[str, Any] = {}

    def guided(self, guidance: Guidance) -> Self:
        """Copy the scores, with guidance from what people have annotated or rejected."""
        twin = object.__new__(type(self))
        twin.__dict__ = vars(self) | {"guidance": guidance}
        return twin

    def shared(self, name: str, work_out: Callable[[], T]) -> T:
        """Compute something that depends on the sentence alone, and cache it under `name`."""
        if name not in self._shared:
            self._shared[name] = work_out()
        result: T = self._shared[name]
        return result

    def syntax(self, sentence: Sentence) -> Syntax:
        """The plain syntax of the sentence that was scored, according to the foundation."""
        return self.shared("syntax", lambda: Syntax.of(self.foundation(sentence), sentence))

    def foundation(self, sentence: Sentence) -> "Scores":
        """The scores that the layers' own heads read, which fine-tuning the parser leaves alone."""
        below = self._network.foundation
        if below is self._network:
            return self

        def score() -> Scores:
            if below.fingerprint == self._network.fingerprint:
                return Scores(below, HeadBatch(below, [self.states]))
            return below.score([below.vocabulary.cut(sentence.words)])[0]

        return self.shared("foundation", score)

    def layer_heads(self, layer: str) -> "LayerHeads":
        """The heads and tables that a layer has in a folder of its own."""
        return self._network.layer_heads(layer)

    def knows_word(self, form: str) -> bool:
        return self._network.vocabulary.has_word(form.lower())

    def has(self, head: str) -> bool:
        return head in self._network.manifest.heads

    def description(self, head: str) -> HeadDescription:
        return self._network.manifest.heads[head]

    def labels(self, head: str) -> tuple[str, ...]:
        return self.description(head).labels

    def word_labels(self, head: str) -> LabelScores:
        return LabelScores(self.labels(head), self.word_scores(head).astype(np.float64))

    def word_scores(self, head: str) -> NDArray[np.float32]:
        """Give the scores of `word_labels` without a copy, for those who read few of them."""
        return self._head_batch.word_labels(head, self._member)

    def best_labels(self, head: str) -> list[str]:
        labels = self.labels(head)
        return [labels[column] for column in self.word_scores(head).argmax(axis=1).tolist()]

    def forget_large_scores(self) -> None:
        """Free what heads with many labels have given. They run again if they are asked for."""
        self._head_batch.forget_large_scores()
        if below := self._shared.get("foundation"):
            below.forget_large_scores()

    def lemmas(self, forms: Sequence[str]) -> list[Odds]:
        """The plausible lemmas of each word."""
        return self.shared("lemmas", lambda: self._lemmas(forms))

    def twitter_tags(self, forms: Sequence[str]) -> LabelScores:
        tags, scores = self.word_labels("tags")
        return LabelScores(tags, with_counts(scores, tags, forms, self._network.tag_counts))

    def arcs(self, head: str) -> Floats:
        """The log probability of each parent for each word, laid out as `decoding` wants it."""
        return self._head_batch.arcs(head, self._member)

    def arc_labels(self, head: str, parents: Sequence[int], arcs: str = "") -> LabelScores:
        """Score the labels of the arcs to these parents, which count from 1 with 0 for the root.

        It is quicker if they are the favourites of the head that `arcs` names, as most trees' are.
        """
        if arcs and list(parents) == self._head_batch.favourite_parents(arcs, self._member):
            scores = self._head_batch.favourite_labels(head, arcs, self._member)
        else:
            request = self.states[None], np.array([parents], dtype=np.int64)
            scores = batched(_label_trees, request, self._network, head).astype(np.float64)
        return LabelScores(self.labels(head), scores)

    def graph_arcs(self, head: str) -> Floats:
        """The log odds of each arc, laid out as `arcs` are. An arc from the root marks a top."""
        return self._head_batch.graph_arcs(head, self._member)

    def pair_labels(self, head: str, firsts: Integers, seconds: Integers) -> LabelScores:
        """Score labels for pairs of words, from 1: a parent and a dependent, or a span's ends."""
        scores = self.pair_scores(head, firsts, seconds)
        return LabelScores(self.labels(head), scores.astype(np.float64))

    def pair_scores(self, head: str, firsts: Integers, seconds: Integers) -> NDArray[np.float32]:
        """Give the scores of `pair_labels` without a copy, for those who read few of them."""
        return batched(_label_pairs, (self.states, firsts, seconds), self._network, head)

    def completed(
        self, head: str, scores: Floats, known: Sequence[int], **inputs: Sequence[int]
    ) -> Floats:
        """Rescore a head's log probabilities, given for each word the right column or `OPEN`.

        They stay as they are if the model has not learned this, and what is ruled out stays so.
        """
        name = completion_of(head)
        if not self.has(name) or max(known) == OPEN or len(known) > _LONGEST_COMPLETED:
            return scores
        # Labels that were added by fine-tuning come last, and are left alone.
        columns = len(self.labels(name)) or scores.shape[1]
        given = {"known": [column if column < columns else OPEN for column in known], **inputs}
        arrays = {key: np.array([values], dtype=np.int64) for key, values in given.items()}
        before = scores[:, :columns]
        after = self._run(name, scores=before[None].astype(np.float32), **arrays)
        share = np.logaddexp.reduce(before, axis=1, keepdims=True)
        return np.hstack(
            [np.where(np.isneginf(before), before, after + share), scores[:, columns:]]
        )

    def _lemmas(self, forms: Sequence[str]) -> list[Odds]:
        readings = self.best_labels("ud.morphology")
        if self.word_list:
            return list(map(self.word_list.lemmas, forms, readings))
        scripts = plausible_of_logs(self.word_scores("ud.lemma"), self.labels("ud.lemma"))
        rules, is_word = self._network.lemma_rules, self._network.vocabulary.has_word
        words = zip(forms, scripts, map(tag_of, readings), strict=True)
        return [
            lemma_odds(form, odds, rules.lemma(form, tag), is_word) for form, odds, tag in words
        ]

    def _run(self, head: str, **inputs: NDArray[Any]) -> Floats:
        scores = self._network.run(head, {"states": self.states[None], **inputs})[0]
        return self._network.tempered(head, scores).astype(np.float64)


def _label_trees(
    network: "Network", head: str, requests: Sequence[tuple["States", Integers]]
) -> list["States"]:
    states, parents = zip(*requests, strict=True)
    scores = network.run(head, {"states": joined(states), "parents": joined(parents)})
    pairs = zip(network.tempered(head, scores), parents, strict=True)
    return [rows[: tree.shape[1]] for rows, tree in pairs]


def _label_pairs(
    network: "Network", head: str, requests: Sequence[tuple["States", Integers, Integers]]
) -> list["States"]:
    """The sentences are read as one, since such a head sees only a pair and its distance."""
    states, firsts, seconds = zip(*requests, strict=True)
    counts = list(map(len, firsts))
    shifts = starts_of(list(map(len, states))).repeat(counts)[None]
    places = {"firsts": joined(firsts) + shifts, "seconds": joined(seconds) + shifts}
    with releasing_decode_lock():
        [scores] = network.run(head, {"states": joined(states)[None], **places})
    return parted(network.tempered(head, scores), counts)


class Window(NamedTuple):
    """The words that the encoder reads, and those among them whose states are kept."""

    read: range
    kept: range


def windows(lengths: Sequence[int], size: int) -> Iterator[Window]:
    """Cover words of the given lengths with windows of at most `size` pieces.

    Each word is kept exactly once, from a window that shows it context on both sides.

    >>> list(windows([1] * 10, size=16))
    [Window(read=range(0, 10), kept=range(0, 10))]
    >>> for window in windows([1] * 20, size=16):
    ...     print(window)
    Window(read=range(0, 16), kept=range(0, 14))
    Window(read=range(12, 20), kept=range(14, 20))
    """
    margin = size // 8
    offsets = [0, *accumulate(lengths)]
    done = 0
    while True:
        start = bisect_left(offsets, offsets[done] - margin)
        stop = bisect_right(offsets, offsets[start] + size) - 1
        if stop >= len(lengths):
            yield Window(range(start, len(lengths)), range(done, len(lengths)))
            return
        reliable = max(done + 1, bisect_right(offsets, offsets[stop] - margin) - 1)
        yield Window(range(start, max(stop, reliable)), range(done, reliable))
        done = reliable


_PIECES_PER_BATCH = 256

States = NDArray[np.float32]


class Network:
    """An encoder and its heads. It computes in its caller's thread, and can serve several."""

    def __init__(self, folder: Path) -> None:
        self.manifest = Manifest.read(folder)
        self.vocabulary = PieceVocabulary.read(folder)
        self.temperatures = read_temperatures(folder)
        self.language = self.manifest.language
        parts = (ENCODER, CONTEXT, *self.manifest.heads)
        self._sessions = {x: Session(graph_path(folder, x), is_large=x == ENCODER) for x in parts}
        self._sessions[ENCODER].open()
        give_back_memory()
        self.folder = folder
        self._layer_heads: dict[str, LayerHeads] = {}
        self._opening = Lock()

    def in_language(self, language: str) -> Self:
        """Give the same network, with the word list of another language."""
        if language == self.language:
            return self
        twin = copy(self)
        twin.language = language
        for own in ("word_list", "foundation"):
            vars(twin).pop(own, None)
        return twin

    @cached_property
    def word_list(self) -> WordList | None:
        """The language's word list, if the network has a context network to read one."""
        return WordList.read(self.folder, self.language) if has_context(self.folder) else None

    @cached_property
    def fingerprint(self) -> str:
        """The SHA-256 of the encoder's weights, which identifies it."""
        with graph_path(self.folder, ENCODER).open("rb") as weights:
            return hashlib.file_digest(weights, "sha256").hexdigest()

    @cached_property
    def embeddings(self) -> NDArray[np.int8]:
        return read_embeddings(self.folder / self.manifest.embeddings)

    @cached_property
    def tag_counts(self) -> TagCounts:
        return read_tag_counts(self.folder)

    @cached_property
    def lemma_rules(self) -> LemmaRules:
        return LemmaRules.read(self.folder)

    @cached_property
    def foundation(self) -> "Network":
        """The network whose states and syntax the layers' own heads read: usually this one."""
        folder = self.folder.with_name(FOUNDATION)
        return Network(folder) if folder != self.folder and folder.is_dir() else self

    def open_heads(self, layer: str) -> None:
        """Load a layer's heads now, not on first use. Raises InputError if one is damaged."""
        for head in self.manifest.heads:
            if head.partition(".")[0] == layer:
                self._sessions[head].open()

    def layer_heads(self, layer: str) -> LayerHeads:
        """Load the heads in a layer's own folder. Those trained on another encoder are refused."""
        with self._opening:
            if layer not in self._layer_heads:
                folder, below = self.folder.with_name(layer), self.foundation
                self._layer_heads[layer] = LayerHeads(folder, below.fingerprint, below.vocabulary)
            return self._layer_heads[layer]

    def run(self, part: str, inputs: Inputs) -> States:
        """The output of the encoder or of a head."""
        return self._sessions[part].run(inputs)[0]

    def tempered(self, head: str, scores: States) -> States:
        return tempered(scores, self.temperatures.get(head, 1))

    def score(self, texts: Sequence[Sequence[WordPieces]]) -> list[Scores]:
        """Encode each text once. One that is too long is read through overlapping windows."""
        covers = [
            list(windows([len(word.ids) for word in text], self.manifest.window)) for text in texts
        ]
        inputs = [
            self.vocabulary.join(text[read.start : read.stop])
            for text, cover in zip(texts, covers, strict=True)
            for read, _ in cover
        ]
        encoded = iter(self._encode(inputs))
        whole: list[States] = []
        for cover in covers:
            parts: list[States] = []
            for read, kept in cover:
                states = next(encoded)
                # State 0 is the root's, and only the first window's is wanted.
                first = 1 + kept.start - read.start if parts else 0
                parts.append(states[first : 1 + kept.stop - read.start])
            whole.append(np.concatenate(parts))
        scores = self._in_head_batches(list(map(self._in_context, whole, texts)))
        for each, text in zip(scores, texts, strict=True):
            each.forms = [word.form for word in text]
        return scores

    def _in_context(self, states: States, text: Sequence[WordPieces]) -> States:
        if self.word_list is None:
            return states
        features = self.word_list.features([word.form for word in text])
        language = np.array([self.word_list.counts.number], np.int64)
        inputs: Inputs = {"states": states[None], "features": features[None], "language": language}
        with releasing_decode_lock():
            found: States = self.run(CONTEXT, inputs)[0]
        return found

    def _in_head_batches(self, states: Sequence[States]) -> list[Scores]:
        scores: dict[int, Scores] = {}
        for batch in similar_sizes([len(each) for each in states], WORDS_PER_BATCH):
            head_batch = HeadBatch(self, [states[index] for index in batch])
            scores |= {index: Scores(self, head_batch, n) for n, index in enumerate(batch)}
        return [scores[index] for index in range(len(states))]

    def _encode(self, inputs: Sequence[Pieces]) -> list[States]:
        encoded: dict[int, States] = {}
        lengths = [_padded_length(len(pieces.ids), self.manifest.window + 2) for pieces in inputs]
        for batch in similar_sizes(lengths, _PIECES_PER_BATCH, spread=1):
            padded = encoder_inputs([inputs[index] for index in batch], lengths[batch[0]])
            with releasing_decode_lock():
                states = self.run(ENCODER, {**padded, EMBEDDINGS: lambda: self.embeddings})
            encoded.update(zip(batch, states, strict=True))
        return [encoded[index] for index in range(len(inputs))]


def _padded_length(pieces: int, longest: int) -> int:
    """Round a length up to four significant bits, and to an even number.

    Padding changes how sums are rounded, and each layer's quantisation amplifies that. So how much
    an input gets must not depend on the others in its batch.

    >>> [_padded_length(pieces, longest=130) for pieces in (5, 17, 20, 65, 129)]
    [6, 18, 20, 72, 130]
    """
    step = 1 << max(pieces.bit_length() - 4, 1)
    return max(pieces, min(-(-pieces // step) * step, longest))
