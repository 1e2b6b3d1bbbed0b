"""NSGA-II and NRGA over designs."""
