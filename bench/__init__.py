"""Benchmarks of Quadrille. Each prints a Markdown table of figures from one run."""
