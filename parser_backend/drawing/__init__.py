"""Graphs to Graphviz to SVG, PDF and PNG."""
