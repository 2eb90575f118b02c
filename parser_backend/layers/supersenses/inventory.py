"""STREUSLE's supersenses, and which of them suit some English words.

Nouns' and verbs' go back to WordNet's lexicographer files, and prepositions' are those of SNACS.
Within each kind, the commoner come first.
"""

from collections.abc import Sequence

from parser_backend.sentence import Sentence

UNKNOWN = "??"
CONSTRUED_AS = ":"
"""Parts a preposition's role in the scene from its own function, where the two differ."""

NOUNS = {
    "n.GROUP": "people or things as one body: team, restaurant chain",
    "n.PERSON": "a human being: nurse, Ines",
    "n.ARTIFACT": "something made: ferry, roof",
    "n.FOOD": "food or drink: soup, tea",
    "n.COGNITION": "an idea, skill or field of knowledge: plan, algebra",
    "n.ACT": "something that people do: repair, visit",
    "n.LOCATION": "a place or direction: harbour, north",
    "n.TIME": "a moment or period: dawn, week",
    "n.COMMUNICATION": "a message or its medium: letter, song",
    "n.EVENT": "something that happens: accident, wedding",
    "n.POSSESSION": "money or property, or its transfer: fee, debt",
    "n.ATTRIBUTE": "a quality that something has: speed, kindness",
    "n.QUANTITY": "an amount or unit: dozen, litre",
    "n.BODY": "a part of the body: knee, hair",
    "n.ANIMAL": "an animal: gull, trout",
    "n.NATURALOBJECT": "a thing that nobody made: hill, cloud",
    "n.STATE": "a lasting condition: illness, silence",
    "n.FEELING": "an emotion: relief, dread",
    "n.SUBSTANCE": "a material: salt, steel",
    "n.RELATION": "how things stand to each other: ratio, link",
    "n.PROCESS": "a gradual change: growth, decay",
    "n.MOTIVE": "a reason for acting: aim, incentive",
    "n.PHENOMENON": "a natural force or effect: wind, gravity",
    "n.SHAPE": "a form in space: curve, cube",
    "n.PLANT": "a plant or fungus: oak, moss",
    "n.OTHER": "a noun that fits no other class: thing, stuff",
}

VERBS = {
    "v.stative": "being, having or relating: be, belong",
    "v.cognition": "thinking, knowing or judging: guess, decide",
    "v.communication": "saying or signalling: ask, write",
    "v.social": "dealing with people or institutions: hire, help",
    "v.motion": "moving, or making move: sail, bring",
    "v.possession": "getting, giving or paying: buy, lend",
    "v.change": "becoming or making different: melt, mend",
    "v.emotion": "feeling, or making feel: love, annoy",
    "v.perception": "sensing, or being sensed: hear, smell",
    "v.consumption": "eating, drinking or using up: sip, spend",
    "v.creation": "making or performing: bake, compose",
    "v.body": "the body's workings and care: sleep, shave",
    "v.contact": "touching, fastening or cutting: grab, tie",
    "v.competition": "fighting or playing: win, race",
    "v.weather": "what the weather does: rain, thaw",
}

PREPOSITIONS = {
    "p.Locus": "where something is: on the deck",
    "p.Time": "when: at noon",
    "p.Goal": "where or how something ends up: to the shore",
    "p.Source": "where or how something starts out: from the port",
    "p.Purpose": "what it is meant to achieve: for cleaning",
    "p.Possessor": "who owns it: her boat",
    "p.Gestalt": "what has the property: the depth of the bay",
    "p.Topic": "what a thought or message is about: a book on knots",
    "p.Theme": "what is affected or involved: fill it with sand",
    "p.SocialRel": "the other party to a relationship: my cousin",
    "p.QuantityItem": "what is measured: a pint of milk",
    "p.ComparisonRef": "what it is compared with: taller than me",
    "p.Agent": "who does it: built by monks",
    "p.Direction": "which way: towards the light",
    "p.Whole": "what it is a part of: the lid of the jar",
    "p.Characteristic": "a property that something has: a man of courage",
    "p.Stimulus": "what is sensed or stirs a feeling: afraid of dogs",
    "p.Recipient": "who gets the thing or message: say it to Tom",
    "p.Originator": "who gives, says or makes it: a gift from Ana",
    "p.Explanation": "why: closed because of fog",
    "p.Manner": "how: with care",
    "p.Experiencer": "who senses or feels: hard for me",
    "p.Beneficiary": "who gains or loses by it: cook for them",
    "p.Duration": "how long: for an hour",
    "p.Circumstance": "the setting or occasion: in an emergency",
    "p.Org": "the organisation that someone is in: works at the bank",
    "p.OrgMember": "who is in the organisation: my team",
    "p.Approximator": "makes a number inexact: about forty",
    "p.PartPortion": "a part that something has: a mug with a handle",
    "p.Identity": "what something is or counts as: works as a pilot",
    "p.Cost": "the price: sold for a pound",
    "p.Possession": "what is owned, worn or carried: the girl with the kite",
    "p.Species": "what it is a kind of: that sort of fish",
    "p.Extent": "how far or how much: rose by a metre",
    "p.StartTime": "since when: since May",
    "p.EndTime": "until when: until dusk",
    "p.Path": "the way taken: through the woods",
    "p.Ancillary": "who or what takes part alongside: walk with Ines",
    "p.Instrument": "the tool: cut with a knife",
    "p.Means": "the action that achieves it: win by waiting",
    "p.Stuff": "what it is made of: a wall of stone",
    "p.Frequency": "how often: at ten beats a minute",
    "p.Interval": "how long before or after: a year ago",
    "p.Force": "a cause that has no will: felled by the wind",
    "p.SetIteration": "each unit that a rate counts: paid by the hour",
    "p.Ensemble": "what is served or grouped with it: rice with beans",
    "p.QuantityValue": "the amount: a crew of six",
    "p.Causer": "who makes another act",
    "p.Content": "what is thought or said",
    "p.Temporal": "a relation in time that no finer class fits",
}

OTHERS = {
    UNKNOWN: "the meaning cannot be made out",
    "`$": "a possessive that an idiom calls for: do one's best",
}

SUPERSENSES = NOUNS | VERBS | PREPOSITIONS | OTHERS


# Which supersenses suit some English words, judged by their form and the word before them.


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


def likely_prefixes(sentence: Sentence, words: Sequence[int]) -> list[str]:
    """Guess the prefixes of the supersenses that suit the words, the best first.

    >>> sentence = Sentence.from_forms("We sail until dawn".split())
    >>> [likely_prefixes(sentence, [word]) for word in (1, 2, 3)]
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
