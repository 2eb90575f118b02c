"""What each sentence was like at the last sync, and which sentence of the file it is now."""

from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Mapping, Sequence

from msgspec import Struct
from msgspec.structs import replace

from annotator.corpus.imports.matching import are_alike, letters
from annotator.corpus.sync.files import Block
from annotator.corpus.sync.sentences import CorpusSentence
from annotator.store.sentences import digest_of
from parser_backend.sentence import Json, Sentence

CHANGED = "?"
"""In place of a stamp or a digest: that side counts as changed."""
ABSENT = ""
"""In place of a digest: the file does not have the sentence."""

_WIDEST_GAP = 20


class Base(Struct, array_like=True, frozen=True):
    """A sentence at the last sync: its `stamp` in the corpus, and the rest as its block had it."""

    sentence_id: int
    stamp: str
    digest: str
    id: str | None
    words: str
    layers: dict[str, str]


def base_of(sentence_id: int, stamp: str, block: Block) -> Base:
    id_ = block.item.sentence.id
    return Base(sentence_id, stamp, block.digest, id_, block.words, block.layers)


def pair(
    bases: Sequence[Base], blocks: Sequence[Block], stored: Mapping[int, CorpusSentence]
) -> dict[int, int]:
    """For each base that the file still has, the number of its block. The surest are paired first.

    An id alone proves nothing, since a file's sentences may have been numbered anew.
    """
    pairs: dict[int, int] = {}
    texts = [
        stored[b.sentence_id].row.tokenisation.text if b.sentence_id in stored else ""
        for b in bases
    ]

    def is_alike(base: int, block: int) -> bool:
        return are_alike(texts[base], blocks[block].item.sentence.text)

    def shares_word(base: int, block: int) -> bool:
        return not set(texts[base].split()).isdisjoint(blocks[block].item.sentence.text.split())

    def by(
        of_base: Callable[[int], Hashable],
        of_block: Callable[[Block], Hashable],
        fits: Callable[[int, int], bool] = lambda _base, _block: True,
    ) -> None:
        taken, waiting = set(pairs.values()), defaultdict[Hashable, deque[int]](deque)
        for number, block in enumerate(blocks):
            if number not in taken and (key := of_block(block)):
                waiting[key].append(number)
        for number in range(len(bases)):
            found = None if number in pairs else waiting.get(of_base(number))
            if found and fits(number, found[0]):
                pairs[number] = found.popleft()

    _pair_unchanged(pairs, bases, blocks)
    by(lambda n: bases[n].digest, lambda b: b.digest)
    by(lambda n: (bases[n].id, bases[n].words), lambda b: (b.item.sentence.id, b.words))
    by(lambda n: bases[n].words, lambda b: b.item.sentence.text and b.words)
    by(lambda n: letters(texts[n]), lambda b: letters(b.item.sentence.text))
    keeps_ids = all(bases[n].id == blocks[place].item.sentence.id for n, place in pairs.items())
    by(lambda n: bases[n].id, lambda b: b.item.sentence.id, is_alike)
    if keeps_ids:
        by(lambda n: bases[n].id, lambda b: b.item.sentence.id, shares_word)
    taken, last = set(pairs.values()), -1
    for number in range(len(bases)):
        near = range(last + 1, min(last + 1 + _WIDEST_GAP, len(blocks)))
        if number not in pairs and texts[number]:
            free = (n for n in near if n not in taken and blocks[n].item.sentence.text)
            if (alike := next((n for n in free if is_alike(number, n)), None)) is not None:
                pairs[number] = alike
                taken.add(alike)
        last = pairs.get(number, last)
    return pairs


def _pair_unchanged(pairs: dict[int, int], bases: Sequence[Base], blocks: Sequence[Block]) -> None:
    """Pair the runs of unchanged sentences, so that a repeated one is known by its neighbours."""
    old, new = [base.digest for base in bases], [block.digest for block in blocks]
    places = defaultdict(list)
    for number, digest in enumerate(new):
        places[digest].append(number)
    unique = ((n, places[digest][0]) for n, digest in enumerate(old) if len(places[digest]) == 1)
    taken = set()
    for start, place in [(-1, -1), *unique, (len(old), len(new))]:
        for step in (1, -1):
            base, block = start + step, place + step
            while 0 <= base < len(old) and 0 <= block < len(new) and old[base] == new[block]:
                if base in pairs or block in taken:
                    break
                pairs[base] = block
                taken.add(block)
                base, block = base + step, block + step


def inferred_bases(
    sentences: Sequence[CorpusSentence], blocks: Sequence[Block], is_as_imported: bool
) -> list[Base]:
    """The bases of a stored file that came by an import, for its first sync.

    The corpus is ahead where the file has a version from its history, and the file elsewhere.
    """
    keys = {each.row.key for each in sentences}
    own = [each for each in sentences if not _was_split_off(each, keys)]
    bases = [
        Base(
            each.row.id,
            CHANGED if each.is_edited else each.stamp,
            CHANGED,
            each.sentence.id,
            each.row.imported_digest or digest_of(each.sentence),
            {},
        )
        for each in own
    ]
    for number, place in pair(bases, blocks, {each.row.id: each for each in own}).items():
        each, block = own[number], blocks[place]
        if is_as_imported or _is_earlier_version(block, each):
            stamp = each.stamp if _is_current(block, each) else CHANGED
            bases[number] = base_of(each.row.id, stamp, block)
        else:
            known = (a.layer for a in block.item.annotations if _is_final(each, block, a.layer))
            layers = {layer: block.layers[layer] for layer in known}
            # Comments have no history, so nothing tells which side has changed them.
            is_clear = _comments(block.item.sentence) == _comments(each.sentence)
            stamp = bases[number].stamp if is_clear else CHANGED
            bases[number] = replace(bases[number], stamp=stamp, layers=layers)
    return bases


def _comments(sentence: Sentence) -> list[tuple[str, Json]]:
    """Its metadata, other than what only repeats its id or its text."""
    own = (sentence.id, sentence.text, " ".join(sentence.words))
    return [(f.key, f.value) for f in sentence.metadata if not f.is_source and f.value not in own]


def _was_split_off(each: CorpusSentence, keys: set[str]) -> bool:
    row = each.row
    first_half = row.key.removesuffix(f"-{row.id}")
    return row.imported_digest is None and first_half != row.key and first_half in keys


def _is_earlier_version(block: Block, each: CorpusSentence) -> bool:
    theirs, ours = block.item.sentence, each.sentence
    if each.has_other_tokens:
        has_text = block.words == each.row.imported_digest or theirs.text == ours.text
    else:
        has_text = (theirs.text, theirs.id, theirs.metadata) == (ours.text, ours.id, ours.metadata)
    return has_text and all(map(each.has_had, block.item.annotations))


def _is_current(block: Block, each: CorpusSentence) -> bool:
    theirs, ours = block.item.sentence, each.sentence
    has_words = not theirs.words or theirs.words == ours.words
    has_text = has_words and (theirs.text, theirs.metadata) == (ours.text, ours.metadata)
    return has_text and all(_is_final(each, block, layer) for layer in each.finals)


def _is_final(each: CorpusSentence, block: Block, layer: str) -> bool:
    said = block.item.annotation(layer)
    return bool(said and layer in each.finals and each.is_same(each.finals[layer], said))
