"""Jobs that outlive any process: their record in Redis, and the Celery workers that carry them out."""
