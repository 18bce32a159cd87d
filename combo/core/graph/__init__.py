"""Hypergraphs, of which lattices and confusion networks are special cases, and the searches on them."""

from combo.core.graph.hypergraph import Derivation, Edge, Hypergraph

__all__ = ["Derivation", "Edge", "Hypergraph"]
