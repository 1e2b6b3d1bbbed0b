"""Studies to run, read and edit."""
