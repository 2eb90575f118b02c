"""Lemmas as edit scripts, so that a classifier can lemmatise words it has never seen.

A script is a casing, an ending to take off and an ending to put on, with tabs between them.
"""

from collections.abc import Callable

_CASINGS: dict[str, Callable[[str], str]] = {
    "lower": str.lower,
    "keep": str,
    "capitalise": str.capitalize,
    "upper": str.upper,
}


def edit_script(form: str, lemma: str) -> str:
    r"""The shortest script that turns `form` into `lemma`.

    >>> edit_script("Flies", "fly")
    'lower\ties\ty'
    >>> edit_script("Romans", "Roman")
    'keep\ts\t'
    """
    scripts = []
    for casing, recase in _CASINGS.items():
        recased = recase(form)
        stem = next(n for n in range(len(lemma), -1, -1) if recased.startswith(lemma[:n]))
        scripts.append((casing, recased[stem:], lemma[stem:]))
    return "\t".join(min(scripts, key=lambda script: len(script[1]) + len(script[2])))


def apply_script(script: str, form: str) -> str | None:
    """The lemma that a script makes of `form`, or None if the script does not fit it.

    >>> apply_script(edit_script("Flies", "fly"), "ponies")
    'pony'
    >>> apply_script(edit_script("Flies", "fly"), "cats") is None
    True
    """
    casing, removed, added = script.split("\t")
    recased = _CASINGS[casing](form)
    if not recased.endswith(removed):
        return None
    return recased.removesuffix(removed) + added or None
