"""What the validator's rules mean, and the columns that they are about, by their names."""

import re
from typing import NamedTuple


class RuleNote(NamedTuple):
    """A rule's meaning. It is about the first of `columns`, and rests on the others too."""

    columns: tuple[str, ...] = ()
    meaning: str = ""


# The first pattern that matches the start of a name counts.
_NOTES = (
    ("rel-upos-", "upos", "The word's tag does not suit its relation"),
    ("upos-rel-", "deprel", "Punctuation has a relation other than punct"),
    ("unknown-upos", "upos", "A tag that is not UD's"),
    ("(invalid|unknown)-u?deprel", "deprel", "A relation that UD does not permit here"),
    ("(invalid|unknown)-eu?deprel", "deps", "An enhanced relation that UD does not permit here"),
    ("obl-should", "deprel", "A nominal modifies a nominal, but as obl"),
    ("too-many-", "deprel", "One predicate has this role twice"),
    ("orphan-", "deprel", "An orphan under a word that is no conjunct or clause"),
    ("(0|root)-is-not", "deprel", "The head 0 and the relation root do not go together"),
    ("enhanced-", "deps", "The head 0 and the relation root do not go together in DEPS"),
    ("leaf-", "head deprel", "A function word has a dependent that it may not have"),
    ("right-to-left", "head deprel", "The head of this relation must come first"),
    ("punct-", "head deprel", "The arc of a punctuation mark crosses another"),
    ("(fixed|goeswith)-gap", "head deprel", "Other words stand between the parts"),
    ("goeswith-nospace", "head deprel", "No space stands between the parts"),
    ("goeswith-missing-typo", "feats", "The first part of a broken word lacks Typo=Yes"),
    ("goeswith-upos", "upos", "A later part of a broken word is not tagged X"),
    ("goeswith-lemma", "lemma", "A later part of a broken word has a lemma"),
    ("goeswith-feats", "feats", "A later part of a broken word has features"),
    ("feature-(value-)?upos", "feats upos", "The language has this feature, but not with this tag"),
    ("feature-", "feats", "A feature or value that the language does not have"),
    ("flat-foreign", "feats upos", "Foreign words are tagged X, with only Foreign=Yes"),
    (".*-without-", "feats", "An expected feature is missing"),
    ("(aux|cop)-lemma", "lemma", "A lemma that is not on the language's list"),
    ("invalid-word-with-space", "", "A space in a word that is not on the language's list"),
    ("unknown-lang", "misc", "Lang names a language that UD does not list"),
    (".*feat|mwt-typo", "feats", ""),
    (".*(deps|eorphan|egraph|ehead)", "deps", ""),
    (".*head|non-tree|multiple-roots", "head", ""),
    (".*(misc|spaceafter)", "misc", ""),
)


def note_on(rule: str) -> RuleNote:
    """
    >>> note_on("cop-lemma").columns, note_on("a-new-rule").columns
    (('lemma',), ())
    """
    found = (RuleNote(tuple(c.split()), text) for start, c, text in _NOTES if re.match(start, rule))
    return next(found, RuleNote())
