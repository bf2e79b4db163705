"""The row converters, which change rows of pixels on their way into and out of an engine.

They convert types such as float16, reverse channels, and apply the weighting options: alpha, nodata
and linear light. Each row is converted while it is in the cache, so no converted copy of the whole
image is made.
"""
