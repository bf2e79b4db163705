"""Flips, quarter turns and borders, which only move pixels."""
