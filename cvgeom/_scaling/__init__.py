"""resize, getRectSubPix and the pyramids."""
