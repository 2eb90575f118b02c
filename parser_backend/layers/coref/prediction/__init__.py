"""Predicting coreference: phrases from the syntax, and a network that ranks their antecedents."""
