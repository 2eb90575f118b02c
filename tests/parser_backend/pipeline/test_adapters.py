"""spaCy, Stanza and UDPipe themselves, and the protocols of the UDPipe and CoreNLP servers."""

import json
from urllib.parse import parse_qs, urlsplit

import pytest
from ufal import udpipe

from parser_backend import Annotation, InputError, Item, Parser, Sentence, get_layer
from parser_backend.pipeline.adapters import stanza
from parser_backend.pipeline.adapters.corenlp import CorenlpServer
from parser_backend.pipeline.adapters.stage import AdapterStage
from parser_backend.pipeline.adapters.udpipe import UdpipeServer
from parser_backend.pipeline.external import read_answer
from parser_backend.pipeline.plugins import Plugin
from parser_backend.pipeline.stages import StagePlan
from tests.support.other_parsers import serving, spacy_model
from tests.support.treebanks import HARBOUR, read

GOLD = read(HARBOUR)
AWKWARD = Sentence.from_forms(
    ["du", "New York", "(", "#", "café"], "du New York (# café", {0: ("de", "le")}
)


def parsed(backend, layer, *sentences):
    plan = StagePlan([layer], {layer: AdapterStage(backend, layer)})
    return plan.annotate([Item(sentence) for sentence in sentences])


def arcs(item):
    assert not item.problems
    return [(row.head, row.deprel) for row in item.annotation("ud").value.words]


def tags(item):
    return [row.upos for row in item.annotation("ud").value.words]


def notation(item, layer):
    assert not item.problems
    return get_layer(layer).write(item.annotation(layer).value, item.sentence)


def test_spacys_english_model_gives_ud_trees_and_the_layers_own_types_of_entity():
    texts = ("Mary Ann Evans is a writer from Paris", "We saw 3 cats , dogs and birds on Monday")
    items = [
        Item(sentence) for sentence in (*(Sentence.from_forms(t.split()) for t in texts), AWKWARD)
    ]
    parser = Parser(plugins=[f"spacy:{spacy_model()}"])
    writer, animals, awkward = parser.annotate(items, ["ud", "entities"])
    assert arcs(writer) == [
        *((6, "nsubj"), (1, "flat"), (1, "flat"), (6, "cop"), (6, "det")),
        *((0, "root"), (8, "case"), (6, "nmod")),
    ]
    assert arcs(animals)[3:8] == [(2, "obj"), (6, "punct"), (4, "conj"), (8, "cc"), (4, "conj")]
    assert [notation(item, "entities") for item in (writer, animals)] == [
        "Mary Ann Evans = PER\nParis = LOC",
        "",
    ]
    assert [head for head, _ in arcs(awkward)].count(0) == 1


@pytest.fixture(scope="module")
def udpipe_model(tmp_path_factory):
    reader, sentences = udpipe.InputFormat.newConlluInputFormat(), udpipe.Sentences()
    reader.setText(HARBOUR * 20)
    while reader.nextSentence(sentence := udpipe.Sentence()):
        sentences.push_back(sentence)
    options = "none", "iterations=3", "iterations=8;hidden_layer=20;structured_interval=0"
    error = udpipe.ProcessingError()
    trained = udpipe.Trainer.train(
        "morphodita_parsito", sentences, udpipe.Sentences(), *options, error
    )
    assert not error.occurred(), error.message
    path = tmp_path_factory.mktemp("udpipe") / "toy, first.udpipe"
    path.write_bytes(trained)
    return path


def test_udpipe_gives_back_what_it_learned_from_a_file_and_through_its_service(udpipe_model):
    model = udpipe.Model.load(str(udpipe_model))

    def process(request):
        form = {k: v for k, [v] in parse_qs(request.body.decode(), keep_blank_values=True).items()}
        if request.path != "/api/process" or form.get("model") != "toy" or "tokenizer" in form:
            return 400, f"The requested model '{form.get('model')}' does not exist."
        pipeline = udpipe.Pipeline(
            model, form["input"], form["tagger"], form["parser"], form["output"]
        )
        return 200, {
            "model": "toy",
            "acknowledgements": [],
            "result": pipeline.process(form["data"]),
        }

    sentences = [*(item.sentence for item in GOLD), AWKWARD]
    local = parsed(Plugin(f"udpipe:{udpipe_model}"), "ud", *sentences)
    assert list(map(tags, local[:-1])) == list(map(tags, GOLD))
    assert arcs(local[0]) == arcs(GOLD[0])
    with serving(process) as server:
        remote = parsed(UdpipeServer("far", f"{server.url}/api", "toy", 30), "ud", *sentences)
        [unknown] = parsed(
            UdpipeServer("far", f"{server.url}/api/process", "none", 30), "ud", AWKWARD
        )
    assert [notation(item, "ud") for item in remote] == [notation(item, "ud") for item in local]
    assert "HTTP 400: The requested model 'none' does not exist" in unknown.problems[0].message


def train_stanza(folder):
    from stanza.models import parser, tagger

    (gold := folder / "t.conllu").write_text((HARBOUR.partition("\n\n")[0] + "\n\n") * 2, "utf-8")
    shared = "--shorthand en_toy --lang en --no_pretrain --no_char --hidden_dim 32 --num_layers 1"
    shared += " --dropout 0 --word_dropout 0 --augment_nopunct 0 --device cpu --lr 0.01"
    shared += " --optim adam"
    shared = [
        *shared.split(),
        "--train_file",
        str(gold),
        "--eval_file",
        str(gold),
        "--save_dir",
        str(folder),
    ]
    tagger.main(
        [*shared, "--save_name", "en_toy_tagger.pt", "--max_steps", "40", "--eval_interval", "40"]
    )
    own = "--save_name en_toy_parser.pt --deep_biaff_hidden_dim 16"
    own += " --max_steps 60 --eval_interval 60"
    parser.main(
        [*shared, *own.split(), "--word_emb_dim", "0", "--no_linearization", "--no_distance"]
    )


def test_stanza_gives_back_what_it_learned_from_a_folder_and_as_a_downloaded_language(tmp_path):
    train_stanza(tmp_path)
    model, sentences = stanza.Model(str(tmp_path)), [GOLD[0].sentence, AWKWARD]
    texts = model.predict("ud", sentences)
    learned, awkward = (
        Item(sentence, (Annotation("ud", read_answer("ud", text, sentence)),))
        for sentence, text in zip(sentences, texts, strict=True)
    )
    assert (model.layers, tags(learned), arcs(learned)) == (["ud"], tags(GOLD[0]), arcs(GOLD[0]))
    assert len(arcs(awkward)) == len(AWKWARD.words)

    for processor, name in (("pos", "tagger"), ("depparse", "parser")):
        (tmp_path / "en" / processor).mkdir(parents=True)
        (tmp_path / f"en_toy_{name}.pt").rename(tmp_path / "en" / processor / "toy.pt")
    default = {"tokenize": "toy", "pos": "toy", "lemma": "identity", "depparse": "toy"}
    listed = {processor: {package: {}} for processor, package in default.items()}
    resources = {"en": {"lang_name": "English", "packages": {"default": default}, **listed}}
    (tmp_path / "resources.json").write_text(json.dumps(resources))
    assert stanza.Model(str(tmp_path / "en")).predict("ud", sentences) == texts


def test_a_missing_model_is_named_with_what_to_do(tmp_path):
    with pytest.raises(InputError, match="not a model file of UDPipe"):
        Parser(plugins=[f"udpipe:{tmp_path / 'none'}"]).parse("Hi", ["ud"])
    with pytest.raises(InputError, match="has no Stanza model"):
        Parser(plugins=[f"stanza:{tmp_path}"]).parse("Hi", ["ud"])


def corenlp(request):
    """Its JSON for `Ann can leave (Oslo)`, from the annotators that were asked for."""
    properties = json.loads(parse_qs(urlsplit(request.path).query)["properties"][0])
    if (properties["tokenize.whitespace"], properties["ssplit.eolonly"]) != ("true", "true"):
        return 500, "not our tokens"
    words, annotators = request.body.decode().split(), properties["annotators"].split(",")
    penn = ["NNP", "MD", "VB", "-LRB-", "NNP", "-RRB-"]
    tokens = [
        {"index": n + 1, "word": w, "lemma": w, "pos": t}
        for n, (w, t) in enumerate(zip(words, penn, strict=False))
    ]
    edges = [
        ("ROOT", 0, 3),
        ("nsubj", 3, 1),
        ("aux", 3, 2),
        ("obj", 3, 5),
        ("punct", 5, 4),
        ("punct", 5, 6),
    ]
    mentions = [(0, 1, "PERSON"), (4, 5, "LOCATION")]
    leaves = " ".join(f"({token['pos']} {token['word']})" for token in tokens)
    found = {
        "depparse": {
            "basicDependencies": [{"dep": d, "governor": g, "dependent": n} for d, g, n in edges]
        },
        "ner": {
            "entitymentions": [{"tokenBegin": b, "tokenEnd": e, "ner": t} for b, e, t in mentions]
        },
        "parse": {"parse": f"(ROOT\n  (S {leaves}))"},
    }
    return 200, {"sentences": [{"index": 0, "tokens": tokens} | found[annotators[-1]]]}


def test_corenlps_json_becomes_three_layers():
    sentence = Sentence.from_forms(
        ["Ann", "can", "leave", "(", "Oslo", ")"], "Ann can leave (Oslo)"
    )
    with serving(corenlp) as server:
        backend = CorenlpServer("far", server.url, "english", 30)
        [ud], [entities], [tree] = (parsed(backend, layer, sentence) for layer in backend.layers)
        [longer] = parsed(backend, "ud", Sentence.from_forms("abcdefg"))
    assert "pipelineLanguage=english" in server.requests[0].path
    assert arcs(ud) == [
        (3, "nsubj"),
        (3, "aux"),
        (0, "root"),
        (5, "punct"),
        (3, "obj"),
        (5, "punct"),
    ]
    assert tags(ud) == ["PROPN", "AUX", "VERB", "PUNCT", "PROPN", "PUNCT"]
    assert notation(entities, "entities") == "Ann = PER\nOslo = LOC"
    assert "(-LRB- -LRB-)" in notation(tree, "trees")
    assert "did not keep to the words" in longer.problems[0].message
