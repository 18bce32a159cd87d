"""Lattice files: PLF, HTK SLF, OpenFst text, Kaldi text and Moses confusion networks."""
