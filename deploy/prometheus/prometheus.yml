# For compose.yaml. Under plain `loopwright serve`, the one target is localhost:9464.
global:
  scrape_interval: 15s
  evaluation_interval: 15s
rule_files: [alerts.yaml]
scrape_configs:
  - job_name: loopwright
    static_configs:
      - targets:
          - orchestrator:9464
          - defuzzifier:9465
          - solver:9466
          - evolver:9467
          - ranker:9468
          - worker:9469
          - solver-worker:9469
          - evolver-worker:9469
