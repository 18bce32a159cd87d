"""Files and encodings, formats, the model store, and workers."""
