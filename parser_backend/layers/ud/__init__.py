"""Universal Dependencies."""
