"""All that touches real OpenCV."""
