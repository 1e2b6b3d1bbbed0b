"""Measures Loopwright beside the textbook MILP. Run it with `python -m benchmarks`."""
