"""The closed classes of English words whose concepts are not spelled like them."""


def _by_label(table: dict[str, str]) -> dict[str, tuple[tuple[str, ...], ...]]:
    return {
        label: tuple(tuple(phrase.split("_")) for phrase in phrases.split())
        for label, phrases in table.items()
    }


PRONOUNS = {
    form: concept
    for concept, forms in {
        "i": "i me my mine myself",
        "you": "you your yours yourself yourselves u ur",
        "he": "he him his himself",
        "she": "she her hers herself",
        "it": "it its itself",
        "we": "we us our ours ourselves",
        "they": "they them their theirs themselves",
    }.items()
    for form in forms.split()
}

CUES = _by_label(
    {
        "-": "not n't no never without nor neither non none cannot nt nothing nobody no_longer"
        " unless",
        "+": "please kindly",
        "amr-unknown": "what who whom whose which where when why how how_many how_much",
        "truth-value": "whether if",
        "possible-01": "can could may might ca cannot able perhaps maybe possibly ability",
        "obligate-01": "must have_to has_to had_to got_to necessary",
        "recommend-01": "should ought shall",
        "permit-01": "may",
        "contrast-01": "but however whereas while yet although though on_the_other_hand",
        "have-concession-91": "but yet although though despite nevertheless however even_if",
        "have-condition-91": "if unless otherwise",
        "cause-01": "because so since therefore thus due hence consequently because_of due_to"
        " as_a_result",
        "infer-01": "thus therefore so hence",
        "resemble-01": "like as_if similar similarly likewise",
        "instead-of-91": "instead instead_of rather_than",
        "exemplify-01": "example for_example for_instance such_as e.g.",
        "include-91": "among including",
        "rate-entity-91": "per every",
        "say-01": "according_to",
        "age-01": "old",
        "multiple": "dozens hundreds thousands millions billions",
        "percentage-entity": "% percent per_cent",
        "and": "& as_well_as plus in_addition moreover furthermore additionally",
        "or": "nor",
        "slash": "/",
        "this": "these",
        "that": "those",
        "we": "'s",
        "before": "ago earlier prior",
        "after": "later following",
        "equal": "as",
        "more": "better worse",
        "most": "best worst",
        "good-02": "better best well",
        "bad-07": "worse worst",
        "person": "people",
        "have-03": "has had 've got",
        "do-02": "does did",
        '"-1"': "last",
        "-1": "last",
        "dollar": "$",
        "euro": "€",
        "pound": "£",
        "hour": "h hr hrs",
        "minute": "min",
        "figure": "fig fig.",
        "okay-04": "ok",
        "1": "once single",
        "2": "twice both double",
    }
)
"""For each label, the phrases that evoke it."""

FAINT_CUES = _by_label(
    {
        "and": ", ; / : - with both then",
        "or": ", /",
        "multi-sentence": ". ; : ! ? -- - , ...",
        "amr-unknown": "?",
        "cause-01": "for as why by from then",
        "mean-01": ": -- - (",
        "include-91": "of",
        "resemble-01": "as",
        "be-located-at-91": "is are was were be am 's been being",
        "be-temporally-at-91": "is are was were be",
        "equal-01": "= is",
        "have-03": "with 's",
        "person": "who one those",
        "thing": "what",
        "1": "a an",
    }
)
"""Phrases that evoke a label only where nothing else accounts for it."""

NEGATIVE_PREFIXES = ("un", "in", "im", "il", "ir", "dis", "non-", "non")

_FUNCTION_WORDS = """
a an the this that these those of in on at to for from by with as into about than and or but if so
be is are was were been being am 's 'm 're do does did have has had 've 'd will would 'll shall not
which who whom what there when where while n't
"""
FUNCTION_WORDS = frozenset(_FUNCTION_WORDS.split()) | PRONOUNS.keys()
