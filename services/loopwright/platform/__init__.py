"""Loopwright as a service: jobs, workers, the gRPC services and their supervisor."""
