"""The rules that a plan must keep, a module for each family."""
