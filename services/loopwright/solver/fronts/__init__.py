"""The search for a Pareto front: weighted sums that share one pool of designs, and each design's own curve."""
