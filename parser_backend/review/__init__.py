"""Several people's values for one sentence: how far they agree, and how to make one of them."""
