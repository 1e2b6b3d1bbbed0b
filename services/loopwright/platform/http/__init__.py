"""HTTP and JSON, derived from the protos. It imports neither Redis nor Celery."""
