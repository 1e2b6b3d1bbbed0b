# Every orchestrator reports the job store's figures and other parts report 0, so the rules take the max.
# docs/guide/operations.md says what to do about each alert.
groups:
  - name: loopwright
    rules:
      - alert: LoopwrightPartDown
        expr: up{job="loopwright"} == 0 or absent(up{job="loopwright"})
        for: 2m
        labels: {severity: warning}
        annotations: {summary: A part does not answer Prometheus.}
      - alert: LoopwrightStoreUnreachable
        expr: max(loopwright_redis_up) == 0 or absent(loopwright_redis_up)
        for: 1m
        labels: {severity: critical}
        annotations: {summary: "No orchestrator reaches Redis, so no job is accepted."}
      - alert: LoopwrightNoWorkers
        expr: max(loopwright_workers) == 0 and max(loopwright_redis_up) == 1
        for: 2m
        labels: {severity: critical}
        annotations: {summary: "No worker is alive, so jobs wait."}
      - alert: LoopwrightQueueSlow
        expr: max(loopwright_queue_age_seconds) > 600
        for: 5m
        labels: {severity: warning}
        annotations: {summary: Work has waited for more than ten minutes.}
      - alert: LoopwrightCallsRefused
        expr: sum(rate(loopwright_rpc_requests_total{service="Orchestrator", code="RESOURCE_EXHAUSTED"}[5m])) > 0
        for: 5m
        labels: {severity: warning}
        annotations: {summary: The orchestrator refuses calls for lack of room.}
      - alert: LoopwrightCallsFailing
        expr: |
          sum by (service) (rate(loopwright_rpc_requests_total{code=~"INTERNAL|UNKNOWN|UNAVAILABLE|DATA_LOSS"}[5m]))
            / sum by (service) (rate(loopwright_rpc_requests_total[5m])) > 0.05
        for: 5m
        labels: {severity: critical}
        annotations: {summary: "More than 5% of the calls to {{ $labels.service }} fail."}
      - alert: LoopwrightJobsFailing
        # A series is born at 1, which increase() does not see. The second term catches that first failure.
        expr: |
          sum by (workflow) (
            increase(loopwright_jobs_finished_total{state="failed"}[15m]) > 0
            or (loopwright_jobs_finished_total{state="failed"} > 0 unless loopwright_jobs_finished_total offset 15m)
          )
        labels: {severity: warning}
        annotations: {summary: "A {{ $labels.workflow }} job has failed."}
      - alert: LoopwrightWorkRetried
        expr: sum by (reason) (increase(loopwright_retries_total[15m])) > 5
        for: 5m
        labels: {severity: warning}
        annotations: {summary: "Work keeps being started again: {{ $labels.reason }}."}
      - alert: LoopwrightStoreFilling
        expr: max(loopwright_redis_used_bytes) / (max(loopwright_redis_max_bytes) > 0) > 0.7
        for: 5m
        labels: {severity: warning}
        annotations: {summary: Redis uses more than 70% of its memory.}
      - alert: LoopwrightJobsWithoutPlan
        expr: sum by (status) (increase(loopwright_jobs_without_plan_total[15m])) > 0
        labels: {severity: warning}
        annotations: {summary: "A job has ended without a plan: {{ $labels.status }}."}
      - alert: LoopwrightWebhookAbandoned
        expr: sum(increase(loopwright_webhooks_total{outcome="abandoned"}[1h])) > 0
        labels: {severity: warning}
        annotations: {summary: The webhook of a job was given up.}
