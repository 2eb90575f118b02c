"""The English datasets, on a few sentences. The name tagger is a toy in a folder."""

import gzip
from dataclasses import replace

import pytest
from transformers import BertConfig, BertForTokenClassification, PreTrainedTokenizerFast

from parser_backend.training.datasets import entities
from parser_backend.training.job import Job
from parser_backend.training.recipe import Recipe
from parser_backend.training.run import read_datasets
from parser_backend.training.tasks.batches import Examples
from parser_backend.training.tasks.parser import tasks_of
from tests.support.toy_encoders import tokenizer_for

TREE = """# sent_id = reviews-1-0001
# text = {0} gave up.
1\t{0}\t{0}\tPROPN\tNNP\t_\t2\tnsubj\t2:nsubj\t_
2\tgave\tgive\tVERB\tVBD\t_\t0\troot\t0:root\t_
3\tup\tup\tADP\tRP\t_\t2\tcompound:prt\t2:compound:prt\tSpaceAfter=No
4\t.\t.\tPUNCT\t.\t_\t2\tpunct\t2:punct\t_

"""
BRACKETS = """reviews/1.xml 0 0 Ada NNP (TOP(S(NP*) - -
reviews/1.xml 0 1 gave VBD (VP* - -
reviews/1.xml 0 2 up RP (PRT*)) - -
reviews/1.xml 0 3 . . *)) - -
"""
SDP = "#SDP 2015\n#1\n1\t{}\t_\tN\t-\t-\t_\tARG1\n2\tsing\t_\tV\t+\t+\tv:e-i\t_\n\n"


def save_tagger(folder):
    """It takes every word for the start of a person's name."""
    tokenizer = tokenizer_for(["Ada gave up ."], "wordpiece")
    sizes = {"hidden_size": 8, "num_hidden_layers": 1, "num_attention_heads": 1}
    tagger = BertForTokenClassification(BertConfig(id2label={0: "B-PER"}, **sizes))
    tagger.save_pretrained(folder)
    PreTrainedTokenizerFast(tokenizer_object=tokenizer, pad_token="<pad>").save_pretrained(folder)
    return str(folder)


@pytest.fixture(scope="module")
def tasks(tmp_path_factory):
    data = tmp_path_factory.mktemp("data")
    files = {
        "ud-ewt/en_ewt-ud-train.conllu": TREE.format("Ada"),
        "ud-ewt/en_ewt-ud-dev.conllu": TREE.format("Bo"),
        "streusle/streusle.ud_train.vis": "reviews-1-0001\tAda|N-n.PERSON gave_up|V-v.social .\n",
        "streusle/streusle.ud_dev.vis": "other\tHi\n",
        "ner/en_ewt-ud-dev.iob2": "1\tHi\tO\n",
        "ner/wnut17-train.conll": "Oslo\tB-location\n\nsecret\tO\n",
        **{f"ner/wnut17-{split}.conll": "Secret\tO\n" for split in ("dev", "test")},
        **{f"propbank/ewt-{split}.gold_conll.gz": BRACKETS for split in ("train", "dev")},
        "sdp/train.sdp": SDP.format("Birds"),
        "sdp/dev.sdp": SDP.format("Whales"),
    }
    for name, text in files.items():
        (data / name).parent.mkdir(exist_ok=True)
        (data / name).write_bytes((gzip.compress if name.endswith("gz") else bytes)(text.encode()))
    recipe = replace(Recipe.read(), datasets=["english", "sdp"])
    layers = ["ud", "trees", "mwe", "supersenses", "entities", "semdep"]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(entities, "TAGGER", save_tagger(data / "tagger"))
        datasets = list(read_datasets(recipe, data, layers))
    return tasks_of(Job(recipe, datasets, None, data / "model", data / "checkpoints", data), layers)


@pytest.fixture(scope="module")
def examples(tasks):
    job = tasks[0].job
    return dict(zip((x.name for x in job.datasets), Examples.of(job, tasks).train, strict=True))


def test_one_sentence_carries_the_targets_of_every_layer(examples):
    targets = examples["ewt"][0].targets
    assert targets["mwe"].labels == ["O", "B", "I_", "O"]
    assert targets["supersenses"].labels == ["n.PERSON", "v.social", "v.social", "O"]
    assert targets["entities"].labels == ["B-PER", "O", "O", "O"]
    assert targets["semdep.enhanced_arcs"].arcs == [(0, 2), (2, 1), (2, 3), (2, 4)]
    spans = targets["trees.spans"]
    assert dict(zip(spans.spans, spans.labels, strict=True))[1, 3] == "VP"


def test_further_sentences_are_none_of_the_held_out_ones(examples):
    found = [each.forms for each in (*examples["wnut17"], *examples["sdp"])]
    assert found == [("Oslo",), ("Birds", "sing")]


def test_the_heads_follow_from_the_examples(tasks):
    assert tasks[-1].heads["semdep.labels"].deterministic == ("ARG1",)
