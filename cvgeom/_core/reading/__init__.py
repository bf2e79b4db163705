"""Reads the arguments of the public functions as OpenCV's binding does, and delivers results."""
