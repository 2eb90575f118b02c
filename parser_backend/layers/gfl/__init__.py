"""FUDG, written in the Graph Fragment Language."""
