"""The warps by a matrix, by maps and about a pole."""
