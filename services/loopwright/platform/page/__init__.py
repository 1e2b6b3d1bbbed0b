"""The working page: its files, and what it needs of its server besides the API of jobs."""
