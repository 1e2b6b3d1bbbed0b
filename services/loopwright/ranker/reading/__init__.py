"""Reads each table of an assessment, and notes what is wrong with it."""
