"""Functions that correct the distortion of pinhole and fisheye cameras."""
