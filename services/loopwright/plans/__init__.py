"""A plan, its measures, its verifier and the result that carries it."""
