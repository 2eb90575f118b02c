"""What an annotator sees and does on one sentence."""
