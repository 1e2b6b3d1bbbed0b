"""Single sourcing: which site serves each customer whole."""
