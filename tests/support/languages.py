"""Short texts in several languages, and a few annotated sentences of Breton."""

GERMAN = (
    "Die Fähre fährt um sieben Uhr zum Festland. Am Hafen warten schon viele Leute mit ihren"
    " Fahrrädern. Der Kapitän hat das Wetter geprüft."
)
CHINESE = "渡轮每天早上七点离开港口。很多学生在码头等船。船长今天检查了天气。"
ARABIC = "تغادر السفينة الميناء في الصباح."
ARABIC += " ينتظر الطلاب والعمال بالقرب من البحر. قال القبطان إن الطقس جيد."


def conllu(text, *lines):
    """A line has an ID and a form, and for a word its lemma, tag, features, head and relation."""
    rows = []
    for line in lines:
        id, form, *cells = line.split()
        lemma, upos, feats, head, deprel, misc = [*cells, *"______"][:6]
        rows.append("\t".join([id, form, lemma, upos, "_", feats, head, deprel, "_", misc]))
    return "\n".join([f"# text = {text}", *rows]) + "\n\n"


BRETON = conllu(
    "Kerzhout d'ar gêr",
    "1 Kerzhout kerzhout VERB VerbForm=Inf 0 root Gloss=walk",
    "2-3 d'ar",
    "2 da da ADP _ 4 case",
    "3 ar an DET _ 4 det",
    "4 gêr kêr NOUN Gender=Fem|Number=Sing 1 obl Gloss=town",
)
