"""What a plan means: the cost of serving each customer, the use of each capacity, and the fate of what comes back."""
