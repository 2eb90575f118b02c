"""Plain text is recognised by its prose. What no reader claims is refused with the cause."""

import pytest

from parser_backend.formats.detection import detect_format, read_items
from parser_backend.formats.source import Source
from parser_backend.problem import InputError

PLAIN = ("text", "lines", "tokens", "markdown")
TAGGED = [("Gulls", "NNS", "gull"), ("fly", "VBP", "fly"), (".", "SENT", ".")]
UMR = """\
# :: snt1
Index: 1     2   3
Words: Gulls fly .

# sentence level graph:
(s1f / fly-01 :ARG0 (s1g / gull))
"""


def columns(row):
    return ("".join(row.format(*cells, n=n) + "\n" for n, cells in enumerate(TAGGED)) + "\n") * 2


REFUSED = {
    "LitBank": ("coreference", "#begin document (d); part 0\n" + columns("d\t0\t{n}\t{0}\t_\t_\t")),
    "OntoGUM": ("coreference", "# begin document \n0\tMira\t(1)\n1\trows\t_\n# end document\n"),
    "mentions": ("coreference", "0 Mira (1|(2)\n1 Dorn 1)\n2 rows -\n"),
    "WebAnno": ("WebAnno", "#FORMAT=WebAnno TSV 3.2\n\n#Text=Hi\n1-1\t0-2\tHi\t_\n"),
    "CHAT": ("CHAT", "@Begin\n*CHI:\tI want more juice .\n@End\n"),
    "Praat": ("Praat", 'File type = "ooTextFile"\nObject class = "TextGrid"\n'),
    "M2": ("M2", "S Gulls flies .\nA 1 2|||R:VERB|||fly|||REQUIRED|||-NONE-|||0\n"),
    "CCG": ("CCG", "ID=1\n(<T S 1 2> (<L NP NNS NNS Gulls NP>) (<L S\\NP VBP VBP fly S\\NP>) )\n"),
    "subtitles": ("subtitles", "1\n00:00:01,000 --> 00:00:02,500\nThe ferry left at dawn.\n"),
    "saved page": ("HTML", "<!-- saved\nfrom url -->\n<!DOCTYPE html>\n<p>The ferry left.</p>\n"),
    "fragment": ("HTML", "<div>\n<p>The ferry left at dawn.</p>\n<p>Nobody waved.</p>\n</div>\n"),
    "segments": ("XML", '<seg id="1">The ferry left at dawn.</seg>\n<seg id="2">It rained.</seg>'),
    "MUC": ("XML", 'At dawn <ENAMEX TYPE="PERSON">Mira</ENAMEX> rowed out to sea.\n'),
    "tabs": ("columns", columns("{0}\t{1}\t{2}")),
    "two tabbed": ("columns", columns("{0}\t{1}")),
    "spaces": ("columns", columns("{0} {1} {2}")),
    "aligned": ("columns", columns("{n:<3} {0:<10} {1:<5} *")),
    "small tags": ("columns", "我 r\n爱 v\n海 n\n。 w\n\n船 n\n到 v\n。 w\n"),
    "vertical": ("columns", "<doc>\n<s>\n" + columns("{0}\t{1}\t{2}\tx") + "</s>\n"),
    "CoreNLP": ("columns", columns("{n}\t{0}\t{2}\t{1}\tO\t0\troot")),
    "wide": ("columns", "# sent_id = 1\n" + columns("1\t{0}\t{2}\tX\t_\t_\t0\troot\t_\t_\tA0\t_")),
    "words": ("one word on each line", columns("{0}")),
    "slashes": ("tag joined", "The/DT ferry/NN left/VBD ./.\nNobody/NN waved/VBD ./.\n"),
    "Brown": ("tag joined", "\tThe/at ferry/nn left/vbd ./.\n\n\tNobody/pn waved/vbd ./.\n"),
    "underscores": ("tag joined", "The_DT dog_NN barks_VBZ ._."),
    "bars": ("tag joined", "Mira|NNP|B-PER rows|VBZ|O .|.|O\n"),
    "chunks": ("brackets", "[NP The ferry ] [VP left ] [NP the quay ] .\n"),
    "relations": ("brackets", "det(ferry-2, The-1)\nnsubj(left-3, ferry-2)\n"),
    "formulae": ("brackets", "(lambda x (and (ferry x) (leave x)))\n"),
    "lists": ("JSON", '[["The", "ferry", "left"],\n["Nobody", "waved"]]\n'),
    "strings": ("JSON", '[\n  "The ferry left.",\n  "Nobody waved."\n]\n'),
    "pointers": (
        "codes",
        "".join(f"a/b_01.mrg {n} 8 gold go.01 ----- {'0:2-ARG0 ' * n}\n" for n in (2, 3, 4)),
    ),
    "alignments": ("numbers", "0-0 1-2 2-1\n0-0 1-1\n0-1 1-0\n"),
}
ACCEPTED = {
    "brackets": "(Laughter) The ferry [sic] left (at dawn (or so)).\n[MUSIC] (APPLAUSE) Thanks.\n",
    "one aside": "(NASA (the agency) said so.)\n",
    "stage": "(MIRA enters)\n(TOM follows her)\nMIRA: Who goes there?\n",
    "indented": "\tThe ferry left at dawn.\n\tNobody waved.\tIt rained.\nWe slept.\n",
    "list": "Bring these:\n-\tcoat\n-\tticket\nand do not be late, or the ferry will leave.\n",
    "numbered": "1 I came.\n2 I saw.\n3 I won.\n",
    "same length": "I like tea\nI like ham\nI like eggs\nI like rain\n",
    "tokenised": "It rains .\nWe left .\nThey swim .\n",
    "shouting": "STOP THE BOAT\nWE GO HOME\nIT IS LATE\n",
    "word list": "ferry\ngull\nharbour\nquay\n",
    "posts": "@a_b lol <3 :-) http://t.co/x\n#ferry #late #again\n>_< ugh\n(y) 10/10 and/or more\n",
    "reviews": "Great boat.<br /><br />Would sail again.\nToo <b>slow</b> for me.\n",
    "unknown words": "<unk> left at dawn , <unk>\nthe <unk> waved .\n",
    "decimal commas": "It fell 8,3 percent in May.\nThen it rose 2,5 percent.\nIt is 1,1 now.\n",
    "tight commas": "船が来ると,みんな見に行った。\n雨が降ったので,家に帰った。\n",
    "like tags": "The E-mail came\nA U-turn was made here\nMy B-side\nOur E-bike is late\n",
    "padded": " " * 3000 + "It rained.\nWe left.\nThey slept.\n",
    "quoted GFL": "A file is like the one below.\n" * 40
    + "% TEXT\nIt rained\n% ANNO\nIt > rained\n",
    "a face": "so tired x_x\nthe ferry is late lol\nwhat a day o_O\n",
    "a file's name": "my_file is gone\nok then\n",
    "smileys": ":)\n",
    "emoji": "😀😀\n🙂\n👍\n",
    "a date": "12.05.2024\n",
    "LaTeX": "\\section{Ferries}\nThe ferry left at dawn.\n\\item Nobody waved.\n",
    "Chinese": "船到了。\n我们走吧（快点）！\n下雨了。\n",
    "Thai": "เรือออกตอนเช้า ไม่มีใครโบกมือ\nฝนตก ทั้งวัน\nเราถึง ตอนเที่ยง\n",
    "Hindi": "नाव चली गई।\nहम घर गए।\nबारिश हो गई।\n",
    "Arabic": "غادرت العبارة (عند الفجر).\nلم يلوح أحد.\n",
    "code": "Call it with the name of the boat:\n\n    sail(boat(name(x)))\n\nThat is all.\n",
    "badges": '<p align="center">\n<img src="a.png">\n</p>\n\n# Ferry\n\nIt sails at dawn.\n',
    "table": "# Times\n\nIt sails.\n\n| Day | Time |\n|---|---|\n" + "| Monday | 6:00 |\n" * 40,
    "examples": f"# Formats\n\nUMR is like this:\n\n```\n{UMR}```\n\n~~~\n{columns('{0} O')}~~~\n",
}


@pytest.mark.parametrize("line_break", ["\n", "\r\n"])
@pytest.mark.parametrize("kind", REFUSED)
def test_what_no_reader_claims_is_refused_with_the_cause(kind, line_break):
    cause, text = REFUSED[kind]
    with pytest.raises(InputError, match=rf"^file:\d+: this file [^.:]*{cause}"):
        detect_format(Source("file", text.replace("\n", line_break).encode()))


@pytest.mark.parametrize("kind", ACCEPTED)
def test_prose_comes_in_whatever_else_it_has(kind):
    assert detect_format(Source("file", ACCEPTED[kind].encode())).name in PLAIN


@pytest.mark.parametrize(
    "row",
    [
        "It rained all night\tweather\t0",
        "{n}\tIt rained all night\ta\tb\tc\td\t0\te",
        "{n},It rained all night.",
    ],
)
def test_a_table_of_texts_with_numbers_in_it_is_no_treebank_and_no_prose(row):
    text = "".join(row.format(n=n) + "\n" for n in (1, 2, 3)).replace("\t0", "\t2", 1)
    assert detect_format(Source("file", text.encode())).name == "csv"


def test_a_refusal_names_a_line_that_shows_the_cause():
    with pytest.raises(InputError, match=r"^file:4: "):
        detect_format(Source("file", b"\n\n@Comment\n@Begin\n*CHI:\tmore juice .\n"))


def test_a_refused_file_is_read_as_its_message_advises():
    text = REFUSED["tabs"][1]
    _, items = read_items(Source("file", f"# global.columns = FORM XPOS LEMMA\n{text}".encode()))
    assert [item.sentence.text for item in items] == ["Gulls fly ."] * 2
    _, items = read_items(Source("file", REFUSED["chunks"][1].encode()), "lines")
    assert [item.sentence.text for item in items] == [REFUSED["chunks"][1].strip()]
