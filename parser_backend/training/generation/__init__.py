"""Building the generator's tables: `python -m parser_backend.training.generation DATA OUTPUT`."""
