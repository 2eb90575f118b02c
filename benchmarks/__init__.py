"""Measurements of the product against its targets. `python -m benchmarks` runs them all.

A benchmark is a module with a `main` that needs no arguments. It gives its figures to
`figures.report`, and says `QUICK = True` if it takes no more than about a minute.
"""
