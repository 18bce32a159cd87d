"""The ways to learn a grammar from aligned text."""
