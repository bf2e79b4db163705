"""A folder that `python -m cvgeom` puts on PYTHONPATH."""
