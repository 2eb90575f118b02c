"""The lexicons in use, and the stored sentences that use their entries."""
