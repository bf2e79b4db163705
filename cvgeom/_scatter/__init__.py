"""splat and convTranspose, which send each source pixel to where it lands."""
