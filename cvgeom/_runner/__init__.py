"""Runs an unmodified program, and its workers, on cvgeom or on both libraries."""
