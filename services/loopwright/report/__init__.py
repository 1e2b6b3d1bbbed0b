"""A result as files and as text for people."""
