"""A release, loaded by the real readers of the tools that people train with."""

import datasets
import penman
import pytest
from amrlib.graph_processing.amr_loading import load_amr_entries, load_amr_graph_sent
from spacy.cli.convert import convert
from spacy.tokens import DocBin
from spacy.vocab import Vocab
from stanza.utils.conll import CoNLL

from annotator.corpus.schemes import save_scheme
from parser_backend.schemes import Label, Scheme
from tests.support.releases import release
from tests.support.sembanks import ORCHARD
from tests.support.treebanks import HARBOUR, read

pytestmark = pytest.mark.parametrize("home", ["sqlite"], indirect=True)

GOLD = read(HARBOUR)
TOKENS_ONLY = "# ::id t\n# ::tok Gulls cry\n(c / cry-02 :ARG0 (g / gull))\n"


def test_datasets_spacy_stanza_and_amrlib_load_a_release(project, tmp_path):
    for layer in ("amr", "entities"):
        project.switch_on(layer)
    save_scheme(
        project.store, project.corpus.id, Scheme("mood", (Label("1"), Label("glad")), "sentences")
    )
    project.add(HARBOUR, "a-train.conllu")
    project.add(
        "Maria Lind gave up her boat in Oslo. # It was old.", "b-train.txt", "lines", parse=True
    )
    project.add("Go to La Paz", "c-test.txt", "tokens")
    project.add(f"{ORCHARD}\n{TOKENS_ONLY}", "d-train.amr")
    for layer in ("ud", "amr"):
        project.tab(layer, len(GOLD)).done()
    project.tab("entities", len(GOLD)).done("Maria Lind = PER\nOslo = LOC")
    project.tab("entities", len(GOLD) + 1).done("La Paz = LOC")
    project.tab("own-mood", 0).done("= glad")
    project.tab("own-mood", 1).done("= 1")
    folder = tmp_path / "v1"
    for path, text in release(project).items():
        (folder / path).parent.mkdir(parents=True, exist_ok=True)
        (folder / path).write_text(text, "utf-8")
    words = [list(item.sentence.words) for item in GOLD]
    heads = [[row.head for row in item.annotation("ud").value.words] for item in GOLD]

    def load(layer):
        return datasets.load_dataset(str(folder), layer, cache_dir=str(tmp_path / "cache"))

    ud, entities, mood = load("ud")["train"], load("entities"), load("own-mood")["train"]
    assert (list(ud["tokens"])[:-1], list(ud["head"])[:-1]) == (words, heads)
    assert ud.features["upos"].feature.int2str(ud[0]["upos"][:2]) == ["DET", "NOUN"]
    names = entities["train"].features["ner_tags"].feature.names
    assert [names[tag] for tag in entities["test"][0]["ner_tags"]] == ["O", "O", "B-LOC", "I-LOC"]
    assert mood.features["label"].int2str(list(mood["label"])) == ["glad", "1"]

    def converted(path, converter):
        convert(folder / path, tmp_path, file_type="spacy", converter=converter, silent=True)
        return list(DocBin().from_disk(tmp_path / "train.spacy").get_docs(Vocab()))

    trees, [named] = converted("ud/train.conllu", "conllu"), converted("entities/train.iob", "ner")
    assert [[0 if t.dep_ == "ROOT" else t.head.i + 1 for t in tree] for tree in trees[:-1]] == heads
    assert [(span.text, span.label_) for span in named.ents] == [
        ("Maria Lind", "PER"),
        ("Oslo", "LOC"),
    ]

    sentences = CoNLL.conll2doc(str(folder / "ud/train.conllu")).sentences
    assert [[word.text for word in sentence.words] for sentence in sentences] == list(ud["tokens"])

    graphs, pairs = (
        load_amr_entries(str(folder / "amr/train.amr")),
        load_amr_graph_sent(folder / "amr/train.amr"),
    )
    assert len(graphs) == len(pairs["sent"]) == len(penman.loads(ORCHARD)) + 2
    assert [penman.decode(g).triples for g in pairs["graph"]] == [
        penman.decode(g).triples for g in graphs
    ]
    assert pairs["sent"][-1] == "Gulls cry"
