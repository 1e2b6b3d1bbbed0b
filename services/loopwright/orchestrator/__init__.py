"""Workflows, and the functions that run them for Python callers and the command line."""
