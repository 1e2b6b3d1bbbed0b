"""Mamdani fuzzy inference, and the `.fis` files that hold its systems. Knows no provider."""
