"""What `combo lattice` does with lattices: search, pruning, oracle paths and tuning."""
