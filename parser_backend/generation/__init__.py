"""English from AMR, by a tree-to-string transducer and a language model (Flanigan et al. 2016)."""
