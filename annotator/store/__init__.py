"""The tables, the engine, and the one function that writes an annotation."""
