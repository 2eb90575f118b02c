"""What each layer learns from its annotations: targets for heads, or a network of its own."""
