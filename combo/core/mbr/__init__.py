"""Minimum Bayes risk at less than the cost of every pair, and lists whose members differ."""
