"""Fuzzy numbers and the methods that make them crisp."""
