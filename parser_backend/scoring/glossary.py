"""Plain names for metrics and for kinds of decision, and a line on what each metric measures."""

from typing import NamedTuple


class Term(NamedTuple):
    title: str
    meaning: str = ""


_BEYOND_CHANCE = "The same {}, where chance gives 0"

_ON_ANY_LAYER = {
    "f1": Term("F1", "Edges and features that both sides have"),
    "labelled": Term("Labelled", "Spans with the same words and the same label"),
    "unlabelled": Term("Unlabelled", "Spans with the same words, whatever their label"),
    "top_level": Term("Top level", "Spans with the same words and the same first part of a label"),
    "relations": Term("Relations", "Relations within a sentence, with the same ends and label"),
    "unlabelled_relations": Term("Unlabelled relations", "The same, whatever their label"),
    "distant_relations": Term("Between sentences", "Relations from one sentence to another"),
    "all_relations": Term("All relations", "Relations within and between sentences"),
    "attributes": Term("Attributes", "The same attribute and value, on the same words"),
    "label_alpha": Term("Alpha on labels", _BEYOND_CHANCE.format("labels")),
}

_FRAMES = {
    "targets": Term("Targets", "The words that evoke a frame"),
    "frames": Term("Frames", "Targets with the same frame"),
    "elements": Term("Elements", "Elements with the same target, frame, role and words"),
    "frames_given_targets": Term(
        "Frames of shared targets", "The same frame, among the targets that both sides have"
    ),
    "elements_given_frames": Term(
        "Elements of shared frames", "The same elements, among the frames that both sides have"
    ),
}

_CHAINS = {
    "conll": Term("CoNLL F1", "The mean of MUC, B-cubed and CEAF-e"),
    "muc": Term("MUC", "The fewest links that join each chain, which the other side has too"),
    "b_cubed": Term("B-cubed", "For each mention, the share of its chain that both sides have"),
    "ceaf_e": Term("CEAF-e", "The likeness of entities, under their best matching"),
    "lea": Term("LEA", "Pairs of mentions that both sides join, weighted by the entity's size"),
}

_AMR = {
    "smatch": Term("Smatch", "Concepts and edges shared, under the best matching of nodes"),
    "proven": Term("Exactly matched", "Graphs whose best matching was found in time"),
    "concepts": Term("Concepts", "The same concepts, wherever they stand"),
    "roles": Term("Core roles", "The same :ARG edges between the same concepts"),
    "names": Term("Names", "Named entities with the same type and name"),
    "negation": Term("Negation", "The same concepts negated"),
    "reentrancies": Term("Re-entrancies", "The same edges into nodes with several parents"),
}

_BY_LAYER = {
    "coref": {
        **_CHAINS,
        **{
            f"{name}_by_head": Term(
                f"{title}, by head", f"{meaning}, matching mentions by head, without singletons"
            )
            for name, (title, meaning) in _CHAINS.items()
        },
        "mentions": Term("Mentions", "Mentions with the same words"),
        "type_kappa": Term("Kappa on types", _BEYOND_CHANCE.format("types of entity")),
    },
    "gfl": {
        "f1": Term("Heads", "Words with the same head, where it is not left open"),
        "selection": Term("Words in the tree", "The same choice of words to leave out"),
        "multiwords": Term("Multiwords", "The same multiword units"),
        "com_prec": Term(
            "comPrec", "The share of one's trees that the other allows too, times its commitment"
        ),
        "soft_com_prec": Term(
            "softComPrec",
            "The share of one's possible heads that the other allows too, times its commitment",
        ),
        "commitment": Term(
            "Commitment", "How much is decided: 1 leaves one tree, and 0 leaves all"
        ),
    },
    "ud": {
        "upos": Term("UPOS", "Words with the same universal part of speech"),
        "xpos": Term("XPOS", "Words with the same language-specific part of speech"),
        "feats": Term("Features", "Words whose universal features are all the same"),
        "lemma": Term("Lemmas", "Words with the same lemma"),
        "uas": Term("UAS", "Words with the same head"),
        "las": Term("LAS", "Words with the same head and the same relation"),
        "upos_kappa": Term("Kappa on UPOS", _BEYOND_CHANCE.format("universal parts of speech")),
        "xpos_kappa": Term(
            "Kappa on XPOS", _BEYOND_CHANCE.format("language-specific parts of speech")
        ),
        "deprel_kappa": Term("Kappa on relations", _BEYOND_CHANCE.format("relations")),
    },
    "frames": {
        **_FRAMES,
        **{
            f"{inventory.lower()}_{name}": Term(f"{inventory} {title.lower()}", meaning)
            for inventory in ("FrameNet", "PropBank")
            for name, (title, meaning) in _FRAMES.items()
        },
        "frame_alpha": Term("Alpha on frames", _BEYOND_CHANCE.format("frames")),
        "role_alpha": Term("Alpha on roles", _BEYOND_CHANCE.format("roles")),
    },
    "amr": _AMR,
    "umr": {
        **_AMR,
        "links": Term("Document links", "The same temporal, modal and coreference links"),
        "ancast": Term("AnCast++", "The sentence graphs and the document's graph together"),
        "ancast_sentence": Term(
            "AnCast", "Labelled edges shared, with nodes matched by similarity"
        ),
        "ancast_modal": Term("Modal links", "The same strengths, from the same sources"),
        "ancast_temporal": Term("Temporal links", "The same order in time, stated or implied"),
        "ancast_coref": Term("Coreference links", "The same coreference, stated or implied"),
    },
    "mwe": {
        "links": Term(
            "Links", "Links between an expression's words, with weak ones at half weight"
        ),
        **{
            f"{reading}_{name}": Term(f"{title}, {which}", f"{meaning}, {how}")
            for reading, which, how in (
                ("strengthened", "all", "taking weak expressions as strong"),
                ("weakened", "strong", "leaving weak expressions out"),
            )
            for name, title, meaning in (
                ("links", "Links", "Links between an expression's words"),
                ("link_precision", "Link precision", "Predicted links that are right"),
                ("link_recall", "Link recall", "Right links that were predicted"),
                ("exact", "Whole expressions", "Expressions with just the same words"),
            )
        },
    },
    "supersenses": {
        kind: Term(kind.capitalize(), f"{kind.capitalize()} with the same supersense")
        for kind in ("nouns", "verbs", "prepositions")
    },
    "semdep": {
        "labelled": Term("Labelled", "Arcs between the same words, with the same label"),
        "unlabelled": Term("Unlabelled", "Arcs between the same words, whatever their label"),
        "tops": Term("Tops", "The same words at the top of the graph"),
        "senses": Term("Senses", "Predicates with the same sense"),
    },
    "trees": {
        "labelled": Term("Labelled", "Phrases with the same words and the same category"),
        "unlabelled": Term("Unlabelled", "Phrases with the same words, whatever their category"),
        "tags": Term("Tags", "Words with the same part of speech"),
        "tag_alpha": Term("Alpha on tags", _BEYOND_CHANCE.format("parts of speech")),
    },
    "tags": {
        "accuracy": Term("Accuracy", "Words with the same tag"),
        "tag_kappa": Term("Kappa on tags", _BEYOND_CHANCE.format("tags")),
    },
}

_ATTRIBUTES = {
    "deprel": "relation",
    "upos": "UPOS",
    "xpos": "XPOS",
    "pos": "part of speech",
    "feats": "features",
    "deps": "enhanced edges",
    "enhanced": "enhanced head",
    "enhanced-label": "enhanced relation",
    "misc": "MISC",
    "range": "multiword token",
}


def describe_metric(layer: str, metric: str) -> Term:
    """A metric's title and meaning. One of a plug-in's layer keeps its own name.

    >>> describe_metric("frames", "propbank_targets").title, describe_metric("x", "my_f1").title
    ('PropBank targets', 'My f1')
    """
    known = _BY_LAYER.get(layer, {}).get(metric) or _ON_ANY_LAYER.get(metric)
    return known or Term(metric.replace("_", " ").capitalize())


def attribute_title(attribute: str) -> str:
    """A kind of decision, as a person would call it.

    >>> attribute_title("deprel"), attribute_title("head")
    ('relation', 'head')
    """
    return _ATTRIBUTES.get(attribute, attribute)
