"""Ranks providers from the judgements of a panel. Knows no network."""
