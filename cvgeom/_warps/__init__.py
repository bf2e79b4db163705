"""The warps, which take their positions from a matrix, from maps or from polar coordinates."""
