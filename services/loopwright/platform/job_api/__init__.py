"""The API of jobs, on any job store. Nothing here imports Redis or Celery."""
