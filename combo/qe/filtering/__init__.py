"""Dropping the sentence pairs that are not translations of each other. See docs/estimate/filtering.md."""
