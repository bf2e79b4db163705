"""The hunt, which searches among random calls for those on which cvgeom is slower than OpenCV."""
