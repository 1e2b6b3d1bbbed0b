"""The solvers that a MILP can be handed to."""
