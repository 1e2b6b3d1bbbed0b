"""The tuned search: one core improves the plan while another proves the bound."""
