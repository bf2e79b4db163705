"""Functions that make transformation matrices, and apply them to points or to channels."""
