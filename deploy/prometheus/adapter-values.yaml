# Values for the Helm chart of prometheus-adapter, which hands the queue's depth to the workers' autoscaler.
rules:
  external:
    - seriesQuery: loopwright_queue_depth{namespace!=""}
      resources:
        overrides:
          namespace: {resource: namespace}
      # Every orchestrator reports the whole queue.
      metricsQuery: max(<<.Series>>{<<.LabelMatchers>>})
