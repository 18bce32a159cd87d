"""The chart decoder for synchronous context-free grammars, and the ways to train them."""
