"""Public sembanks and PropBank's frames files, for training and measuring the AMR parser."""
