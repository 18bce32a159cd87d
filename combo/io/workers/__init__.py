"""Where `combo.io.parallel` sends its work: processes of this machine, or the workers of a Dask cluster."""
