"""A network as a MILP: one module for each family of rows."""
