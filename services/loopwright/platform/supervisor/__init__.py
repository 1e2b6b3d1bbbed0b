"""The whole platform on one machine: its parts are started, kept running and stopped in order."""
