"""Language, word alignment, consensus and neural models."""
