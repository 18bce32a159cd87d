"""Running engines on the source, so that their output joins the input as systems."""
