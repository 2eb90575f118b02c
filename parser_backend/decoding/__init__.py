"""Exact algorithms on score arrays.

Arc scores have a row for each word and a column for each parent: column 0 is the root, and
column `n + 1` is the word of row `n`. A tree is the list of each word's parent column.
An arc that must not be used scores minus infinity.
"""
