"""Learning to translate a corpus roughly, so that the English heads can learn from it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from parser_backend.generation.generator import BUNDLED_TABLES
from parser_backend.generation.language_model import UNKNOWN, LanguageModel
from parser_backend.item import Annotation, Item
from parser_backend.layers.amr.lexical_cues import AMR
from parser_backend.layers.amr.prediction.lexicon import read_lexicon
from parser_backend.layers.ud.value import word_tree
from parser_backend.links import Link, Links, Translation, WordTree
from parser_backend.model.manifest import BUNDLED_MODEL, PARSER, PIVOT, read_table
from parser_backend.model.network import Network
from parser_backend.parallel.projection import project_annotation
from parser_backend.pipeline.parser import Parser
from parser_backend.pivot.dictionary import count_phrases
from parser_backend.pivot.translator import PIVOT_TABLES, PivotTables, Translator
from parser_backend.pivot.word_order import learn_moves
from parser_backend.sentence import Sentence
from parser_backend.training.job import Dataset
from parser_backend.training.plan import Plan
from parser_backend.training.progress import Progress

Sources = Mapping[tuple[str, ...], tuple[Sequence[str], Links]]
"""By a sentence's words, those of its English source and the links from them."""


class Translated(NamedTuple):
    tables: PivotTables
    corpus: Dataset
    """The annotated sentences in rough English, with their annotations projected."""


def translate_corpus(
    plan: Plan, model: Path, corpus: Dataset, sources: Sources, progress: Progress
) -> Translated:
    """Count the training sentences' links, and translate with the trees that `model` gives.

    A training sentence is given the words that it is linked to. With the dictionary's mistakes in
    it, its annotation would teach the heads to pass over words.
    """
    parsing, translating = progress.split(2, 1)
    train, dev = (
        [item for item in side if item.sentence.words in sources or _annotations(item, plan)]
        for side in (corpus.train, corpus.dev)
    )
    trees = _trees(Parser(model), [*train, *dev], plan.language, parsing)
    linked = {
        words: Translation(Sentence.from_forms(source[0]), item.sentence, source[1], trees[words])
        for item in train
        if (source := sources.get(words := item.sentence.words))
    }
    tables = _tables(list(linked.values()), model / PIVOT)
    translator = Translator(tables, Network(model / PARSER))

    def in_english(item: Item) -> Item:
        sentence, words = item.sentence, item.sentence.words
        if words in linked:
            rough = translator.as_linked(linked[words])
        else:
            rough = translator.translate(sentence, trees[words])[0]
        links = tuple(sorted(Link(link.target, link.source) for link in rough.links))
        tree = _carried(trees[words], rough.links)
        translation = Translation(sentence, rough.sentence, links, tree)
        projected = (project_annotation(each, translation) for each in _annotations(item, plan))
        return Item(rough.sentence, tuple(filter(None, projected)))

    def translated(items: Sequence[Item], part: Progress) -> list[Item]:
        chunks = part.chunks("Translating", [item for item in items if _annotations(item, plan)])
        return [in_english(item) for some in chunks for item in some]

    train, dev = map(translated, (train, dev), translating.split(9, 1))
    return Translated(tables, Dataset(corpus.name, train, dev))


def _annotations(item: Item, plan: Plan) -> list[Annotation]:
    return [each for each in item.annotations if each.layer in plan.pivot_layers]


def _trees(
    parser: Parser, items: Sequence[Item], language: str, progress: Progress
) -> dict[tuple[str, ...], WordTree]:
    trees = {}
    for some in progress.chunks("Parsing the sentences", items):
        for item in parser.annotate((Item(x.sentence) for x in some), ["ud"], language=language):
            words = item.sentence.words
            trees[words] = word_tree(item.annotation("ud")) or WordTree.flat(len(words))
    return trees


def _tables(translations: Sequence[Translation], old: Path) -> PivotTables:
    """A starting model's counts stay for the words that this corpus lacks."""
    tables = PivotTables({}, frozenset(), _english_words())
    if old.is_dir():
        tables = read_table(old, PIVOT_TABLES, PivotTables)
    moves = frozenset(learn_moves(translations)) or tables.moves
    return replace(tables, counts={**tables.counts, **count_phrases(translations)}, moves=moves)


def _english_words() -> dict[str, float]:
    """The lemmas that the AMR parser knows, with their log frequencies."""
    model = LanguageModel(BUNDLED_TABLES)
    lemmas = (x for x in read_lexicon(BUNDLED_MODEL / AMR).lemmas if x.isalpha() and x.isascii())
    return {x: round(model.score(ids), 1) for x in lemmas if (ids := model.ids([x])) != (UNKNOWN,)}


def _carried(tree: WordTree, links: Links) -> WordTree:
    """Give a rough translation its sentence's tree. A phrase hangs on its last word."""
    lasts = {link.target: link.source for link in links}
    tags, parents, relations = [], [], []
    for word, origin, _ in links:
        is_last = lasts[origin] == word
        above = (lasts[each] for each in tree.lineages[origin][is_last:] if each in lasts)
        tags.append(tree.word_classes[origin] if is_last else "PART")
        parents.append(next(above, word))
        relations.append(tree.relations[origin] if is_last else "dep")
    return WordTree(tuple(tags), tuple(parents), tuple(relations))
