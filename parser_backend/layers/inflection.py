"""Guessing the lemmas of an English word, for looking it up in a lexicon."""

from collections.abc import Iterator
from functools import lru_cache

_NOUN, _VERB, _GRADED = ("n", "idio"), ("v", "idio"), ("a", "adv")

_ENDINGS = {
    _NOUN + _VERB: "s: es: ies:y",
    _NOUN: "ves:f ves:fe men:man",
    _VERB: "ed: ed:e ied:y ing: ing:e ying:ie",
    _GRADED: "er: er:e ier:y est: est:e iest:y",
}
"""By part of speech, each ending and what takes its place."""
_ADVERB_ENDINGS = "ly: ly:le ily:y ally:"
_IRREGULAR = {
    _NOUN: """analysis:analyses child:children crisis:crises criterion:criteria datum:data foot:feet
        goose:geese man:men medium:media mouse:mice person:people phenomenon:phenomena
        tooth:teeth""",
    _GRADED: "bad:worse,worst far:farther,further good:better,best little:less,least",
    _VERB: """arise:arose,arisen awake:awoke,awoken be:am,is,are,was,were,been,'s,'m,'re
        bear:bore,born,borne beat:beaten become:became begin:began,begun bend:bent bind:bound
        bite:bit,bitten bleed:bled blow:blew,blown break:broke,broken breed:bred bring:brought
        build:built burn:burnt buy:bought can:could catch:caught choose:chose,chosen cling:clung
        come:came creep:crept deal:dealt dig:dug do:did,done draw:drew,drawn dream:dreamt
        drink:drank,drunk drive:drove,driven dwell:dwelt eat:ate,eaten fall:fell,fallen feed:fed
        feel:felt fight:fought find:found flee:fled fling:flung fly:flew,flown
        forbid:forbade,forbidden foresee:foresaw,foreseen forget:forgot,forgotten
        forgive:forgave,forgiven freeze:froze,frozen get:got,gotten give:gave,given go:went,gone
        grind:ground grow:grew,grown hang:hung have:has,had,'ve,'d hear:heard hide:hid,hidden
        hold:held keep:kept kneel:knelt know:knew,known lay:laid lead:led leap:leapt learn:learnt
        leave:left lend:lent lie:lay,lain light:lit lose:lost make:made mean:meant meet:met
        mislead:misled mistake:mistook,mistaken overcome:overcame oversee:oversaw,overseen
        overthrow:overthrew,overthrown pay:paid prove:proven rebuild:rebuilt ride:rode,ridden
        ring:rang,rung rise:rose,risen run:ran say:said see:saw,seen seek:sought sell:sold send:sent
        shake:shook,shaken shine:shone shoot:shot show:shown shrink:shrank,shrunk sing:sang,sung
        sink:sank,sunk sit:sat slay:slew,slain sleep:slept slide:slid smell:smelt speak:spoke,spoken
        speed:sped spend:spent spin:spun spit:spat spring:sprang,sprung stand:stood
        steal:stole,stolen stick:stuck sting:stung stink:stank,stunk stride:strode
        strike:struck,stricken strive:strove,striven swear:swore,sworn sweep:swept swell:swollen
        swim:swam,swum swing:swung take:took,taken teach:taught tear:tore,torn tell:told
        think:thought throw:threw,thrown tread:trod,trodden undergo:underwent,undergone
        understand:understood undertake:undertook,undertaken uphold:upheld wake:woke,woken
        wear:wore,worn weave:wove,woven weep:wept win:won wind:wound withdraw:withdrew,withdrawn
        withhold:withheld write:wrote,written""",
}
_LEMMAS = {
    form: (lemma, parts_of_speech)
    for parts_of_speech, table in _IRREGULAR.items()
    for lemma, forms in (row.split(":") for row in table.split())
    for form in forms.split(",")
}
_SHORTEST_STEM = 2
_PUNCTUATION = '.,;:!?"“”()#'


@lru_cache(maxsize=20_000)
def lemmas(word: str) -> tuple[tuple[str, tuple[str, ...]], ...]:
    """A word's possible lemmas, each with its parts of speech as FrameNet abbreviates them.

    The word itself comes first, and may be of any.

    >>> lemmas("Bought")
    (('bought', ()), ('buy', ('v', 'idio')))
    >>> "stop" in dict(lemmas("stopped"))
    True
    """
    form = word.lower().replace("’", "'")
    irregular = [_LEMMAS[form]] if form in _LEMMAS else []
    bare = form.strip(_PUNCTUATION)
    regular = ((stem, tags) for tags, rules in _ENDINGS.items() for stem in _strip(form, rules))
    return ((form, ()), *irregular, *(lemmas(bare) if form != bare != "" else regular))


def regular_stems(form: str) -> set[str]:
    """Return the stems that remain when a regular ending, an adverb's included, is stripped.

    >>> sorted(regular_stems("happily"))
    ['happi', 'happile', 'happy']
    """
    return {stem for rules in (*_ENDINGS.values(), _ADVERB_ENDINGS) for stem in _strip(form, rules)}


def _strip(form: str, rules: str) -> Iterator[str]:
    for ending, replacement in (rule.split(":") for rule in rules.split()):
        stem = form.removesuffix(ending)
        if stem != form and stem and len(stem + replacement) >= _SHORTEST_STEM:
            yield stem + replacement
            if not replacement and stem[-2:] == stem[-1] * 2:
                yield stem[:-1]
