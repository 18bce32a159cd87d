"""Word alignment across languages: all that is not tied to one alignment model. See docs/train/alignment.md."""
