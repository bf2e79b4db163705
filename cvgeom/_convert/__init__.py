"""What samples mean: alpha, missing data and light. The resizes and the warps share it."""
