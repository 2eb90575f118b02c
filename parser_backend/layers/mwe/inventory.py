"""An expression's label: its strength, or a category, which makes it strong."""

STRONG, WEAK = "strong", "weak"

STRENGTHS = {
    STRONG: "one unit of meaning: an idiom, a name or a compound",
    WEAK: "a collocation, whose words mean what they usually do",
}

VERBAL_CATEGORIES = {
    "VID": "verbal idiom: spill the beans",
    "LVC.full": "light verb, with the meaning in its noun: take a walk",
    "LVC.cause": "light verb that adds a cause: give a headache",
    "VPC.full": "verb and particle, with a meaning of their own: give up",
    "VPC.semi": "verb and particle, in which the verb keeps its meaning: eat up",
    "IAV": "verb with the adposition that it needs: rely on",
    "IRV": "verb with the reflexive that it needs: help oneself",
    "MVC": "two verbs as one: make do",
}
"""PARSEME's."""
