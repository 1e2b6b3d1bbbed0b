"""Written by make proto. Do not edit."""
