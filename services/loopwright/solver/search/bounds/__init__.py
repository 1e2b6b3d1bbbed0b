"""What raises the bound: cuts, and branch and bound."""
