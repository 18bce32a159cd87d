"""Segments and hypotheses, the graph, matching, the plugin registry, and the work on one segment."""
