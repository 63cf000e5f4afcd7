"""Fitting a given graph, and the result."""
