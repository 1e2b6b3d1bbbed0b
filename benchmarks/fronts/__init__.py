"""The benchmark of trade-offs: `python -m benchmarks.fronts`."""
