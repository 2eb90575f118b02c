import pytest

from parser_backend.guidance import Guidance, Memory
from parser_backend.layers import get_layer
from parser_backend.layers.ud.permitted import permitted
from parser_backend.layers.ud.value import Row, UdAnalysis
from parser_backend.model.languages import MULTILINGUAL_MODEL
from parser_backend.pipeline.parser import Parser
from parser_backend.sentence import Sentence
from tests.support.languages import ARABIC, CHINESE, GERMAN

UD = get_layer("ud")
POLISH = "Prom odpływa rano z portu, a studenci czekali na brzegu."


def cut(parser, language, text):
    return [item.sentence.words for item in parser.for_language(language).parse(text, [])]


def predicted(parser, language, words, **guidance):
    sentence = Sentence.from_forms(words.split())
    scores = parser.for_language(language).scores(sentence).guided(Guidance(**guidance))
    return UD.predict(scores, sentence, None)


def memory_of(words, *rows):
    sentence = Sentence.from_forms(words.split())
    return Memory([(sentence.words, UD.predictor().labelled_phrases(UdAnalysis(rows), sentence))])


def test_the_model_is_within_its_size():
    assert sum(x.stat().st_size for x in MULTILINGUAL_MODEL.rglob("*") if x.is_file()) <= 60e6


def test_german_gets_lemmas_features_a_tree_and_gfl(parser):
    first, _, last = parser.for_language("de-AT").parse(GERMAN)
    assert [token.parts for token in first.sentence.tokens if token.parts] == [("zu", "dem")]
    rows, gfl = last.annotation("ud").value.words, last.annotation("gfl")
    assert [(row.upos, row.head, row.deprel) for row in rows] == [
        ("DET", 2, "det"),
        ("NOUN", 6, "nsubj"),
        ("AUX", 6, "aux"),
        ("DET", 5, "det"),
        ("NOUN", 6, "obj"),
        ("VERB", 0, "root"),
        ("PUNCT", 6, "punct"),
    ]
    assert (rows[2].lemma, rows[1].feats) == ("haben", "Case=Nom|Gender=Masc|Number=Sing")
    arcs = get_layer("gfl").graph(gfl.value, last.sentence).decisions()
    assert (arcs["w1.head"], arcs["w5.head"], arcs["w2.head"]) == ("w2", "w2", "root")
    assert (gfl.author, gfl.guesses["w1.head"].candidates[0][0]) == ("sembank-mul-1", "w2")


@pytest.mark.parametrize(
    ("language", "text", "words"),
    [
        ("fr", "Au port, l'eau monte.", "À le port , l' eau monte ."),
        ("es", "Quiere invitarlos al puerto.", "Quiere invitar los a el puerto ."),
        ("he", "הספר נמצא בבית.", "ה ספר נמצא ב בית ."),
        ("ar", "ذهب الطلاب والعمال للميناء.", "ذهب الطلاب و العمال ل الميناء ."),
        ("zh", "学生在北京工作。", "学生 在 北京 工作 。"),
        ("ja", "学生が東京で働く。", "学生 が 東京 で 働く 。"),
        ("th", "เขาไปโรงเรียน", "เขา ไป โรง เรียน"),
        ("km", "ភ្នំពេញជារាជធានី។", "ភ្នំពេញ ជា រាជធានី ។"),
        ("lo", "ປະເທດລາວຕັ້ງຢູ່ອາຊີ", "ປະເທດ ລາວ ຕັ້ງ ຢູ່ ອາຊີ"),
        ("yrl", "Asú kuri paranã kití.", "Asú kuri paranã kití ."),
    ],
)
def test_text_is_cut_into_the_words_of_its_language(parser, language, text, words):
    assert cut(parser, language, text) == [tuple(words.split())]


def test_sentences_end_in_any_script_and_vietnamese_words_hold_spaces(parser):
    assert [len(cut(parser, *each)) for each in (("zh", CHINESE), ("ar", ARABIC))] == [3, 3]
    assert len(cut(parser, "ka", "გემი დილით გადის. ხალხი ელოდება.")) == 2
    assert "học sinh" in cut(parser, "vi", "Các học sinh đang chờ.")[0]


@pytest.mark.parametrize(
    ("language", "text"), [("de", GERMAN), ("zh", CHINESE), ("ar", ARABIC), ("pl", POLISH)]
)
def test_predictions_keep_to_what_ud_permits_in_the_language(parser, language, text):
    lists = permitted(language)
    for item in parser.for_language(language).parse(text, ["ud"]):
        annotation = item.annotation("ud")
        for row in annotation.value.words:
            assert lists.forbidden_features(row.upos, row.feats) == []
        ranked = (x.candidates for slot, x in annotation.guesses.items() if "deprel" in slot)
        assert {label for candidates in ranked for label, _ in candidates} <= lists.relations


@pytest.mark.parametrize(
    ("language", "words"), [("de", "Das Boot wurde verkauft"), ("en", "The boat was sold")]
)
def test_predictions_keep_to_closed_label_sets(parser, language, words):
    assert predicted(parser, language, words).value.words[1].deprel == "nsubj:pass"
    closed = {"deprel": frozenset({"det", "nsubj", "aux"}), "feats": frozenset({"Number=Sing"})}
    rows = predicted(parser, language, words, closed_sets=closed).value.words
    assert [row.deprel for row in rows] == ["det", "nsubj", "aux", "root"]
    assert (rows[1].feats, rows[3].feats) == ("Number=Sing", "_")


@pytest.mark.parametrize(
    ("language", "words"),
    [("br", "Gwelet em eus glorp"), ("de", "Wir sehen einen glorp"), ("en", "We saw a glorp")],
)
def test_one_annotation_of_a_new_form_is_proposed_for_it(parser, language, words):
    said = Row("glorpa", "ADJ", "Gx", "Degree=Aug|Style=Rare", misc="Gloss=big|Lang=xx")
    found = predicted(parser, language, words, memory=memory_of("Glorp", said))
    row = found.value.words[3]
    assert (*row[:4], row.misc) == (*said[:4], "Gloss=big")
    assert min(found.guesses[f"w3.{x}"].probability for x in ("lemma", "upos", "xpos")) > 0.5


def test_one_annotation_does_not_overrule_the_context_of_an_ambiguous_word(parser):
    noun = memory_of("book", Row("book", "NOUN", "NN", "Number=Sing"))
    assert predicted(parser, "en", "We book flights", memory=noun).value.words[1].upos == "VERB"
    article = predicted(parser, "de", "Die Frau schläft").value.words[0]
    memory = memory_of("die", article)
    found = predicted(parser, "de", "Der Mann , der die Frau sieht , lacht", memory=memory)
    assert "Case=Nom" in article.feats
    assert "Case=Acc" in found.value.words[4].feats


def test_a_model_is_loaded_only_for_its_language_and_once():
    parser = Parser()
    for language in ("de", "fr"):
        parser.for_language(language).parse("Hotel", ["ud"])
    assert list(parser._networks) == [MULTILINGUAL_MODEL / "parser"]
    assert parser.for_language("de").for_language("en-GB") is parser
