"""Matrices, and the points that they transform."""
