"""Every point of a small model's front, from one branch and bound."""
