"""Which supersenses suit some English words, judged by their form and the word before them."""

from collections.abc import Sequence

from parser_backend.sentence import Sentence

_USUAL_MEANINGS = {
    "about": "Topic Approximator Stimulus",
    "after before during": "Time",
    "ago": "Time Interval",
    "around over under": "Locus Approximator Path",
    "as": "Identity ComparisonRef Extent",
    "at on upon": "Locus Time Topic Goal",
    "above behind below beside between inside near outside within": "Locus",
    "away back down off out toward towards up": "Direction Goal Source",
    "across along through via": "Path Locus Means",
    "because": "Explanation",
    "by": "Agent Means Locus Time",
    "for": "Purpose Beneficiary Duration Theme Explanation Cost",
    "from": "Source Originator StartTime",
    "in": "Locus Time Circumstance Manner Goal",
    "into onto": "Goal",
    "like than": "ComparisonRef Manner",
    "of": "QuantityItem Whole Gestalt Topic Species Stuff",
    "since": "StartTime Explanation",
    "till until": "EndTime",
    "to": "Goal Purpose Recipient",
    "with without": "Ancillary Theme Characteristic Instrument Manner",
    "'s ’s her his its my our their whose your": "Possessor Gestalt SocialRel Agent Whole",
}
_PREPOSITIONS = {
    word: [f"p.{name}" for name in names.split()]
    for words, names in _USUAL_MEANINGS.items()
    for word in words.split()
}
_BEFORE_VERBS = (
    "i you he she we they who to not n't never please do does did can could will would shall"
    " should may might must 'll 'd 've"
)
_BEFORE_NOUNS = "a an the my your his its our their some any no every each of"
_COMMON_VERBS = "be am is are was were been 'm 're have has had do does did go went get got"


def fittest(sentence: Sentence, words: Sequence[int]) -> list[str]:
    """The starts of the labels that suit the words, the best first.

    >>> sentence = Sentence.from_forms("We sail until dawn".split())
    >>> [fittest(sentence, [word]) for word in (1, 2, 3)]
    [['v.', 'n.'], ['p.EndTime', 'p.'], ['n.', 'v.']]
    """
    first = sentence.words[words[0]].lower()
    before = sentence.words[words[0] - 1].lower() if words[0] else ""
    if first in _PREPOSITIONS:
        return [*_PREPOSITIONS[first], "p."]
    has_particle = len(words) > 1 and sentence.words[words[-1]].lower() in _PREPOSITIONS
    looks_verbal = has_particle or first in _COMMON_VERBS.split() or first.endswith(("ed", "ing"))
    is_verb = before in _BEFORE_VERBS.split() or (
        looks_verbal and before not in _BEFORE_NOUNS.split()
    )
    return ["v.", "n."] if is_verb else ["n.", "v."]
