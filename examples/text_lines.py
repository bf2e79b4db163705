"""Cuts scanned pages into lines for OCR. It is a plain OpenCV program with little geometry.

Usage: python -m cvgeom --check examples/text_lines.py
"""

import cv2
import numpy as np

page = np.full((2339, 1654), 235, np.uint8)  # This stands in for a scan of A4 at 200 dpi.
for row in range(30):
    text = f"{row + 1}. The quick brown fox jumps over the lazy dog"
    cv2.putText(page, text, (150, 150 + 70 * row), cv2.FONT_HERSHEY_SIMPLEX, 1.3, 30, 2)


def lines_of(scan: np.ndarray) -> list[np.ndarray]:
    clean = cv2.medianBlur(scan, 5)
    method = cv2.ADAPTIVE_THRESH_GAUSSIAN_C
    ink = cv2.adaptiveThreshold(clean, 255, method, cv2.THRESH_BINARY_INV, 51, 15)
    joined = cv2.morphologyEx(ink, cv2.MORPH_CLOSE, np.ones((5, 61), np.uint8))
    contours, _ = cv2.findContours(joined, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)
    return [
        cv2.resize(scan[top : top + height, left : left + width], (width * 32 // height, 32))
        for left, top, width, height in map(cv2.boundingRect, contours)
        if width > height > 10
    ]


print(f"{sum(len(lines_of(page)) for _ in range(20))} lines on 20 pages")
