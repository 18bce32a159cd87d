"""Asking judges about a corpus, and fusing what they say with the rest."""
