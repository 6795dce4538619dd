"""Quadrille with many graphs, with a large one, and under a nightly pipeline."""
