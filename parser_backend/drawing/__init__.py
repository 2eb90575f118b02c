"""Pictures of a layer's graph, as SVG, PDF, PNG, DOT and TikZ."""
