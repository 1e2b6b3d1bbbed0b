"""The schema of a study, its checks, and its expansion to arrays."""
