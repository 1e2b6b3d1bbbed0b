# promtool test rules alerts.test.yaml
rule_files: [alerts.yaml]
evaluation_interval: 1m
tests:
  - name: A busy platform with careless clients raises nothing
    interval: 1m
    input_series:
      - {series: 'up{job="loopwright", instance="a"}', values: 1x30}
      - {series: 'loopwright_redis_up{instance="a"}', values: 1x30}
      - {series: 'loopwright_redis_up{instance="b"}', values: 0x30}
      - {series: 'loopwright_workers{instance="a"}', values: 2x30}
      - {series: 'loopwright_workers{instance="b"}', values: 0x30}
      - {series: loopwright_queue_age_seconds, values: 500x30}
      - {series: 'loopwright_rpc_requests_total{service="Orchestrator", code="INVALID_ARGUMENT"}', values: 0+99x30}
      - {series: 'loopwright_rpc_requests_total{service="Orchestrator", code="INTERNAL"}', values: 0+1x30}
      - {series: 'loopwright_jobs_finished_total{workflow="solve", state="cancelled"}', values: 0+9x30}
      - {series: 'loopwright_retries_total{reason="crashed"}', values: 0x20 1x10}
      - {series: 'loopwright_webhooks_total{outcome="postponed"}', values: 0+1x30}
      # A Redis without maxmemory.
      - {series: loopwright_redis_used_bytes, values: 900x30}
      - {series: loopwright_redis_max_bytes, values: 0x30}
    promql_expr_test:
      - {expr: "count_over_time(ALERTS[30m])", eval_time: 30m, exp_samples: []}

  - name: A part that stays down is named, and a restart is let pass
    interval: 1m
    input_series:
      - {series: 'up{job="loopwright", instance="a"}', values: 1 0 1 0 0 0}
    alert_rule_test:
      - {alertname: LoopwrightPartDown, eval_time: 1m}
      - alertname: LoopwrightPartDown
        eval_time: 5m
        exp_alerts:
          - exp_labels: {severity: warning, job: loopwright, instance: a}
            exp_annotations: {summary: A part does not answer Prometheus.}

  - name: Lost Redis is not mistaken for lost workers
    interval: 1m
    input_series:
      - {series: loopwright_redis_up, values: 0x4 1x5}
      - {series: loopwright_workers, values: 0x10}
    alert_rule_test:
      - {alertname: LoopwrightNoWorkers, eval_time: 4m}
      - alertname: LoopwrightStoreUnreachable
        eval_time: 4m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: "No orchestrator reaches Redis, so no job is accepted."}
      - {alertname: LoopwrightStoreUnreachable, eval_time: 8m}
      - alertname: LoopwrightNoWorkers
        eval_time: 8m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: "No worker is alive, so jobs wait."}

  - name: An overloaded platform says how it suffers
    interval: 1m
    input_series:
      - {series: loopwright_queue_age_seconds, values: 0+60x20}
      - {series: 'loopwright_rpc_requests_total{service="Orchestrator", code="RESOURCE_EXHAUSTED"}', values: 0+1x20}
      - {series: 'loopwright_rpc_requests_total{service="Solver", code="OK"}', values: 0+9x20}
      - {series: 'loopwright_rpc_requests_total{service="Solver", code="INTERNAL"}', values: 0+1x20}
      - {series: 'loopwright_retries_total{reason="crashed"}', values: 0+1x20}
    alert_rule_test:
      - {alertname: LoopwrightQueueSlow, eval_time: 15m}
      - alertname: LoopwrightQueueSlow
        eval_time: 16m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: Work has waited for more than ten minutes.}
      - alertname: LoopwrightCallsRefused
        eval_time: 16m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: The orchestrator refuses calls for lack of room.}
      - alertname: LoopwrightCallsFailing
        eval_time: 16m
        exp_alerts:
          - exp_labels: {severity: critical, service: Solver}
            exp_annotations: {summary: More than 5% of the calls to Solver fail.}
      - alertname: LoopwrightWorkRetried
        eval_time: 16m
        exp_alerts:
          - exp_labels: {severity: warning, reason: crashed}
            exp_annotations: {summary: "Work keeps being started again: crashed."}

  - name: The first failed job is noticed, then forgotten, and so is the next
    interval: 1m
    input_series:
      - {series: 'loopwright_jobs_finished_total{workflow="front", state="failed"}', values: _x5 1x25 2x5}
    alert_rule_test:
      - alertname: LoopwrightJobsFailing
        eval_time: 6m
        exp_alerts: &front
          - exp_labels: {severity: warning, workflow: front}
            exp_annotations: {summary: A front job has failed.}
      - {alertname: LoopwrightJobsFailing, eval_time: 25m}
      - {alertname: LoopwrightJobsFailing, eval_time: 33m, exp_alerts: *front}

  - name: A filling Redis, a job without a plan and a lost webhook are each noticed
    interval: 1m
    input_series:
      - {series: loopwright_redis_used_bytes, values: 690x9 710x20}
      - {series: loopwright_redis_max_bytes, values: 1000x30}
      - {series: 'loopwright_jobs_without_plan_total{status="no_solution"}', values: 0x9 1x20}
      - {series: 'loopwright_jobs_without_plan_total{status="infeasible"}', values: 0x30}
      - {series: 'loopwright_webhooks_total{outcome="abandoned"}', values: 0x9 1x20}
    alert_rule_test:
      - {alertname: LoopwrightStoreFilling, eval_time: 14m}
      - alertname: LoopwrightStoreFilling
        eval_time: 16m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: Redis uses more than 70% of its memory.}
      - alertname: LoopwrightJobsWithoutPlan
        eval_time: 11m
        exp_alerts:
          - exp_labels: {severity: warning, status: no_solution}
            exp_annotations: {summary: "A job has ended without a plan: no_solution."}
      - {alertname: LoopwrightJobsWithoutPlan, eval_time: 28m}
      - {alertname: LoopwrightWebhookAbandoned, eval_time: 9m}
      - alertname: LoopwrightWebhookAbandoned
        eval_time: 11m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: The webhook of a job was given up.}
