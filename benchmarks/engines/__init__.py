"""Long comparisons of the statistical engines: `make bench-engines`."""
