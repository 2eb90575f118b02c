"""What the semantic layers share: heads of their own, on the frozen encoder and its syntax.

A layer's prediction starts like this:

    syntax, heads = scores.syntax(sentence), scores.layer_heads("amr")
    lexicon = heads.table("lexicon", Lexicon)
    [concept_scores] = heads.run("concepts", {"context": heads.context(syntax), ...})
"""
