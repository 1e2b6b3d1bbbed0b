"""Sets of plans that trade objectives off: dominance, measures of quality, and choosing among them."""
