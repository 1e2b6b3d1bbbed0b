# Values for the Helm chart of prometheus-adapter, which hands each queue's length to the autoscalers.
rules:
  external:
    - seriesQuery: loopwright_queue_waiting{namespace!=""}
      resources:
        overrides:
          namespace: {resource: namespace}
      # Every orchestrator reports every queue whole.
      metricsQuery: max by (queue) (<<.Series>>{<<.LabelMatchers>>})
