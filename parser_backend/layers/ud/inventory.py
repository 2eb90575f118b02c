"""UD's universal labels with their meanings, and the labels that a file adds to them."""

from collections.abc import Collection

import regex

from parser_backend.layers.ud.value import BLANK, UdAnalysis, split_features

UPOS = {
    "ADJ": "adjective: green, third",
    "ADP": "preposition or postposition: under, of",
    "ADV": "adverb: slowly, here",
    "AUX": "auxiliary or copula: will, is",
    "CCONJ": "coordinator: and, but",
    "DET": "determiner: the, every",
    "INTJ": "interjection: oh, yes",
    "NOUN": "common noun: river",
    "NUM": "cardinal number: seven, 3.5",
    "PART": "particle: not, 's",
    "PRON": "pronoun: she, nothing",
    "PROPN": "name: Lisbon",
    "PUNCT": "punctuation: , ?",
    "SCONJ": "subordinator: because, if",
    "SYM": "symbol: %, :-)",
    "VERB": "main verb: swim",
    "X": "none of the others",
}

DEPRELS = {
    "acl": "clause that modifies a nominal",
    "advcl": "clause that modifies a predicate",
    "advmod": "adverb that modifies a predicate or a modifier",
    "amod": "adjective that modifies a nominal",
    "appos": "second nominal that renames the first",
    "aux": "auxiliary of a predicate",
    "case": "adposition, or other case marker, of a nominal",
    "cc": "coordinator, under the conjunct that it introduces",
    "ccomp": "complement clause with a subject of its own",
    "clf": "classifier",
    "compound": "part of a compound",
    "conj": "later conjunct, under the first",
    "cop": "copula, under the predicate",
    "csubj": "clause as subject",
    "dep": "no better relation can be told",
    "det": "determiner of a nominal",
    "discourse": "interjection, filler or emoticon",
    "dislocated": "phrase set apart at the edge of its clause",
    "expl": "dummy that fills an argument's place",
    "fixed": "later word of a frozen grammatical expression",
    "flat": "later word of a name or other phrase without a head",
    "goeswith": "later piece of a word broken by a stray space",
    "iobj": "second object, often a recipient",
    "list": "later entry of a list, under the first",
    "mark": "word that introduces a subordinate clause",
    "nmod": "nominal that modifies a nominal",
    "nsubj": "nominal as subject",
    "nummod": "number that counts a nominal",
    "obj": "object",
    "obl": "nominal of a predicate that is neither subject nor object",
    "orphan": "dependent of a predicate that was left out",
    "parataxis": "clause set beside another with no link",
    "punct": "punctuation",
    "reparandum": "false start, under its repair",
    "root": "head of the sentence",
    "vocative": "the one addressed",
    "xcomp": "complement whose subject is supplied from above",
}

# For each feature, its values, each followed by its meaning.
_FEATURES = {
    "Abbr": "Yes abbreviation",
    "Animacy": "Anim animate, Hum human, Inan inanimate, Nhum animate but not human",
    "Aspect": "Hab habitual, Imp imperfective, Iter iterative, Perf perfective, "
    "Prog progressive, Prosp prospective",
    "Case": "Abe abessive, Abl ablative, Abs absolutive, Acc accusative, Add additive, "
    "Ade adessive, All allative, Ben benefactive, Cau causative, Cmp comparative, "
    "Cns considerative, Com comitative, Dat dative, Del delative, Dis distributive, "
    "Ela elative, Equ equative, Erg ergative, Ess essive, Gen genitive, Ill illative, "
    "Ine inessive, Ins instrumental, Lat lative, Loc locative, Nom nominative, Par partitive, "
    "Per perlative, Sbe subelative, Sbl sublative, Spl superlative, Sub subessive, "
    "Sup superessive, Tem temporal, Ter terminative, Tra translative, Voc vocative",
    "Clusivity": "Ex without the hearer, In with the hearer",
    "Definite": "Com complex, Cons construct state, Def definite, Ind indefinite, Spec specific",
    "Degree": "Abs absolute superlative, Aug augmentative, Cmp comparative, Dim diminutive, "
    "Equ equative, Pos plain, Sup superlative",
    "Deixis": "Abv above, Bel below, Even level, Med at middle distance, Nvis out of sight, "
    "Prox near, Remt far",
    "DeixisRef": "1 seen from the speaker, 2 seen from the hearer",
    "Evident": "Fh witnessed, Nfh not witnessed",
    "ExtPos": "ADJ acts as an adjective, ADP acts as an adposition, ADV acts as an adverb, "
    "AUX acts as an auxiliary, CCONJ acts as a coordinator, DET acts as a determiner, "
    "INTJ acts as an interjection, PRON acts as a pronoun, PROPN acts as a name, "
    "SCONJ acts as a subordinator",
    "Foreign": "Yes from another language",
    "Gender": "Com common, Fem feminine, Masc masculine, Neut neuter",
    "Mood": "Adm admirative, Cnd conditional, Des desiderative, Imp imperative, Ind indicative, "
    "Int interrogative, Irr irrealis, Jus jussive, Nec necessitative, Opt optative, "
    "Pot potential, Prp purposive, Qot quotative, Sub subjunctive",
    "Number": "Coll collective, Count count plural, Dual dual, Grpa greater paucal, "
    "Grpl greater plural, Inv inverse, Pauc paucal, Plur plural, Ptan only ever plural, "
    "Sing singular, Tri trial",
    "NumType": "Card cardinal, Dist distributive, Frac fraction, Mult multiplicative, "
    "Ord ordinal, Range range, Sets number of sets",
    "Person": "0 impersonal, 1 first person, 2 second person, 3 third person, 4 fourth person",
    "Polarity": "Neg negative, Pos affirmative",
    "Polite": "Elev honours the referent, Form formal, Humb humbles the speaker, Infm informal",
    "Poss": "Yes possessive",
    "PronType": "Art article, Dem demonstrative, Emp emphatic, Exc exclamative, Ind indefinite, "
    "Int interrogative, Neg negative, Prs personal, Rcp reciprocal, Rel relative, Tot universal",
    "Reflex": "Yes reflexive",
    "Tense": "Fut future, Imp imperfect, Past past, Pqp pluperfect, Pres present",
    "Typo": "Yes misspelt",
    "VerbForm": "Conv converb, Fin finite, Gdv gerundive, Ger gerund, Inf infinitive, "
    "Part participle, Sup supine, Vnoun verbal noun",
    "Voice": "Act active, Antip antipassive, Bfoc beneficiary focus, Cau causative, Dir direct, "
    "Inv inverse, Lfoc location focus, Mid middle, Pass passive, Rcp reciprocal",
}

FEATS = {
    f"{feature}={value}": meaning
    for feature, values in _FEATURES.items()
    for value, meaning in (entry.split(" ", 1) for entry in values.split(", "))
}

INVENTORY = {"upos": UPOS, "xpos": {}, "deprel": DEPRELS, "feats": FEATS}


def universal(deprel: str) -> str:
    """A relation without its subtypes.

    >>> universal("nsubj:pass")
    'nsubj'
    """
    return deprel.partition(":")[0]


_OF_OTHER_SCHEMES = {
    *("ART", "CONJ", "PRT", "PUNC", "ROOT", "acomp", "comp", "dobj", "mod", "obj1", "obj2"),
    *("pcomp", "pobj", "punc", "subj", "tmod", "udep", "vmod", "npmod", "ncmod", "xsubj"),
}
"""Labels of UD 1, SUD, Stanford's and others that are one letter away from UD's."""

_FEATURES = {feature.lower(): feature for feature in FEATS}


def own_labels(value: UdAnalysis) -> dict[str, set[str]]:
    """The labels that an analysis uses, by label set, less any misspelling of a UD label.

    >>> from parser_backend.layers.ud.value import Row
    >>> rows = Row(upos="NUON", deprel="subj"), Row(upos="VERB", deprel="root")
    >>> found = own_labels(UdAnalysis(rows))
    >>> found["upos"], sorted(found["deprel"])
    ({'VERB'}, ['root', 'subj'])
    """
    rows = [*value.words, *(node.row for node in value.empty_nodes)]
    features = set().union(*map(split_features, {row.feats for row in rows}))
    return {
        "upos": _without_typo({row.upos for row in rows} - {BLANK}, UPOS),
        "xpos": {row.xpos for row in rows} - {BLANK},
        "deprel": _without_typo({row.deprel for row in value.words} - {BLANK}, DEPRELS),
        "feats": features - _miscased(features),
    }


def _without_typo(labels: set[str], standard: Collection[str]) -> set[str]:
    """Drop a lone non-UD label that looks like a typo.

    A sentence in another scheme has several labels that are not UD's, or none that is.
    """
    others = [x for x in labels if x not in standard and universal(x) not in standard]
    if len(others) != 1 or len(labels) == 1 or "@" in others[0]:
        return labels
    stem = universal(others[0])
    is_typo = stem not in _OF_OTHER_SCHEMES and any(_is_near(stem, each) for each in standard)
    return labels - set(others) if is_typo else labels


def _is_near(typed: str, label: str) -> bool:
    """Whether they differ only in case, in the order of their letters, or by one letter."""
    typed, label = typed.lower(), label.lower()
    is_one_off = len(label) > 2 and regex.fullmatch(f"(?:{label}){{e<=1}}", typed)
    return sorted(typed) == sorted(label) or bool(is_one_off)


def _miscased(features: set[str]) -> set[str]:
    """Find UD features in the wrong case, if some other feature is spelled as UD's are."""
    wrong = {each for each in features if _FEATURES.get(each.lower(), each) != each}
    return wrong if any(each in FEATS for each in features) else set()
