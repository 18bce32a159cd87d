"""Synchronous grammars as data: their features, and transformations from one grammar to another."""
