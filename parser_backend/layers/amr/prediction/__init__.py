"""Predicting an AMR from the model's scores, after Flanigan et al. (2014). See `parser`."""
