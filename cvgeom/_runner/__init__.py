"""Runs a program that nobody has edited, and its workers, on cvgeom or on both libraries."""
