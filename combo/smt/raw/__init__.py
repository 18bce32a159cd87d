"""The parts of reading and writing raw text: words, case, spacing, quotes and tags."""
