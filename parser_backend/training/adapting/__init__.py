"""Fine-tuning a model on a project's own annotations, with no public corpus at hand.

`run.adapt` does it all. `plan` and `progress` need no torch, so an application can import them.
"""
