"""splat, convTranspose and the inverse of a map, which find where each source pixel lands."""
