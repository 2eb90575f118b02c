"""UD's universal labels, each with a reminder of what it is for."""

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
