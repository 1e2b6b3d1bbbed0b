"""Loopwright designs closed-loop supply chains from tables."""
