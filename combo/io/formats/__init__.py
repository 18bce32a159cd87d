"""Reading and writing translations, in every format."""
