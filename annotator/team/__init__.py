"""Many people on one corpus: accounts, batches, training, agreement and adjudication."""
