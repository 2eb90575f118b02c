from annotator.store.tables import Corpus
from parser_backend import Annotation, Item, Sentence, get_layer, write

SETTINGS = {"name": "trial", "language": "en", "tokens": "ud", "layers": "frames"}


def test_choosing_another_inventory_predicts_again_and_keeps_the_earlier(client, project):
    project.switch_on("frames")
    project.add("She bought a house.", format="lines", parse=True)
    for _ in range(2):
        client.post("/corpora/1/settings", data=SETTINGS | {"frames.inventory": "propbank"})
        project.parse()
    (*_, framenet), (*_, propbank) = project.revisions("frames")
    assert ("Commerce_buy" in framenet, "buy.01" in framenet) == (True, False)
    assert ("Commerce_buy" in propbank, "buy.01" in propbank) == (False, True)
    assert '<option value="propbank" selected>' in client.get("/corpora/1/settings").text


def test_an_unknown_choice_is_refused_with_the_known_ones(client, project):
    answer = client.post("/corpora/1/settings", data=SETTINGS | {"frames.inventory": "verbnet"})
    assert answer.status_code == 400
    assert "propbank" in answer.text


def test_a_new_corpus_takes_the_inventory_of_its_first_file(client, project):
    sentence = Sentence.from_forms(["Birds", "sing"])
    value = get_layer("frames").read("sing = sing.01\n  ARG0: Birds", sentence).value
    columns = write([Item(sentence, (Annotation("frames", value),))], "conll12")
    assert "1 new sentence" in client.post("/import", data={"text": columns}).text
    with project.store.reading() as session:
        assert session.get_one(Corpus, 2).options == {"frames.inventory": "propbank"}


def test_leaving_english_withdraws_the_predictions_that_nobody_started_from(client, project):
    project.add("Ana come pan\nEl perro ladra", format="tokens", parse=True)
    project.tab("ud").save()

    def speak(language):
        client.post("/corpora/1/settings", data=SETTINGS | {"language": language, "layers": "ud"})
        project.parse()
        stages = client.get("/api/v1/corpora/1/progress").json["stages"]["ud"]
        return {stage: number for stage, number in stages.items() if number}

    assert speak("es") == {"draft": 1, "predicted": 1}
    english = project.parser.name
    assert [author for author, _, _ in project.revisions("ud")][:2] == [english, "me"]
    assert [author for author, _, _ in project.revisions("ud", 1)] == ["sembank-mul-1"]
    assert project.revisions("gfl") == []
    assert speak("en") == {"draft": 1, "predicted": 1}
    assert [author for author, _, _ in project.revisions("ud", 1)] == [english]
