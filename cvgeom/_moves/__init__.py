"""Flips, transposes, rotations by right angles and borders, which all only move pixels."""
