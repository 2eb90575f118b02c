"""Training the antecedent ranker of the layer `coref`, on the frozen encoder."""
