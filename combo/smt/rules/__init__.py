"""Phrases and grammar rules: counting them on disk, scoring them, and the table that decoders read."""
