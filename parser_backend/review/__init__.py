"""What a layer tells agreement and adjudication about its values."""
