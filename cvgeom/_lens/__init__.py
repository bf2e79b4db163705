"""Cameras, and the distortion of their lenses."""
