"""The one parser of what in a text is markup, a placeholder or an address, and what is prose."""
