"""Training a model on a corpus's final annotations, and scoring it beside the current one."""
