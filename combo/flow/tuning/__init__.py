"""The one tuning loop: decode, merge the n-best lists, optimise, repeat."""
