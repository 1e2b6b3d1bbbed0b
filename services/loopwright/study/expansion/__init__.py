"""The steps of `study.expand`: from rows with groups and blank keys to arrays with one entry for each thing."""
