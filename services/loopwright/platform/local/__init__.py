"""The API of jobs in one process, without Redis: what `loopwright ui` runs."""
