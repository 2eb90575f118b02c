"""From the public corpora to training examples. Nothing here needs torch."""
