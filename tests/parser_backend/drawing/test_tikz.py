"""TikZ, compiled by LaTeX and read back from the PDF."""

import shutil
import subprocess

import pytest

from parser_backend import Annotation, Item, Sentence, draw, get_layer

AWKWARD = ["R&D", "50%", "$5_a", "#{x}", "a\\b", "~^", "[sic]", "--", "a,b=c", "café"]
SENTENCE = Sentence.from_forms(AWKWARD)
FLAT = " ".join(f"(X {word})" for word in AWKWARD)


def item_of(layer, text, sentence=SENTENCE):
    return Item(sentence, (Annotation(layer, get_layer(layer).read(text, sentence).require()),))


def conllu(words):
    return "\n".join(
        f"{n}\t{word}\t_\tNOUN\t_\t_\t{n - 1}\t{'nmod:poss' if n > 1 else 'root'}\t"
        f"{'1:conj' if n == 3 else '_'}\t_"
        for n, word in enumerate(words, 1)
    )


def typeset(folder, source, engine="pdflatex"):
    if not shutil.which(engine):
        pytest.skip(f"needs {engine}")
    (folder / "picture.tex").write_bytes(source)
    command = [engine, "-interaction=nonstopmode", "-halt-on-error", "picture.tex"]
    run = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    assert run.returncode == 0, run.stdout[-1500:]
    return subprocess.check_output(["pdftotext", "-raw", "picture.pdf", "-"], cwd=folder, text=True)


@pytest.mark.parametrize(
    ("layer", "text", "labels"),
    [
        ("ud", conllu(AWKWARD), ["nmod:poss", "conj", "root", "NOUN"]),
        ("trees", f"(S (NP-SBJ=1 {FLAT}))", ["NP-SBJ=1"]),
        ("frames", "50% = Part_whole\n  Part: R&D\n  Whole: DNI", ["Part_whole", "Whole: DNI"]),
    ],
)
def test_words_and_labels_come_out_as_they_went_in(tmp_path, layer, text, labels):
    printed = typeset(tmp_path, draw(item_of(layer, text), format="tex"))
    assert [word for word in [*AWKWARD, *labels] if word not in printed] == []


def test_a_graph_keeps_its_re_entrancies(tmp_path):
    text = '(w / want-01 :ARG0 (p / person :name (n / name :op1 "A&B")) :ARG1 (g / go-02 :ARG4 p))'
    source = draw(item_of("amr", text), format="tex")
    printed = typeset(tmp_path, source)
    assert [word for word in ("want-01", "A&B", ":ARG0", ":ARG4") if word not in printed] == []
    assert b"\\begin{forest}" in source


def test_a_script_that_pdflatex_lacks_asks_for_xelatex_and_a_font():
    words = ["החתול", "ישן", "היום"]
    source = draw(item_of("ud", conllu(words), Sentence.from_forms(words)), format="tex").decode()
    assert "xelatex" in source
    assert "[Script=Hebrew]" in source
    assert source.index("היום") < source.index("החתול")
