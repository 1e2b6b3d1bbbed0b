"""The MILP of a network, its back ends and the search around them."""
