"""PENMAN files, in which AMR corpora are published."""
