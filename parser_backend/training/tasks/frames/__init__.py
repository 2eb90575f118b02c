"""Training the frames layer: its heads in the encoder, and the scorers in its own folder."""
