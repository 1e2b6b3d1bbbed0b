# Each part in a container, with Prometheus and Grafana.
# The four secrets come from deploy/.env: see docs/guide/operations.md.
name: loopwright

x-confined: &confined
  restart: unless-stopped
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

x-part: &part
  <<: *confined
  image: loopwright:0.2.0
  pull_policy: never
  read_only: true
  tmpfs: [/tmp]
  stop_grace_period: 60s
  networks: [inner]

x-settings: &settings
  LOOPWRIGHT_HOST: 0.0.0.0
  LOOPWRIGHT_SLOTS: ${SLOTS:-2}
  OTEL_EXPORTER_OTLP_ENDPOINT: ${OTLP_ENDPOINT:-}

x-service-settings: &service-settings
  <<: *settings
  LOOPWRIGHT_TOKENS: worker:${INNER_TOKEN:?set it in deploy/.env}

x-redis-url: &redis-url redis://:${REDIS_PASSWORD:?set it in deploy/.env}@redis:6379/0

x-worker-settings: &worker-settings
  <<: *settings
  LOOPWRIGHT_TOKEN: ${INNER_TOKEN:?set it in deploy/.env}
  LOOPWRIGHT_REDIS_URL: *redis-url

services:
  redis:
    <<: *confined
    image: redis:8.2
    user: redis
    # Twice its maxmemory: rewriting the log forks the server.
    mem_limit: 4g
    read_only: true
    command: >-
      redis-server --dir /data --port 6379 --requirepass ${REDIS_PASSWORD:?set it in deploy/.env}
      --appendonly yes --appendfsync always --maxmemory 2gb --maxmemory-policy noeviction
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?set it in deploy/.env}
    healthcheck:
      test: [CMD-SHELL, redis-cli -p 6379 ping | grep -q PONG]
      interval: 5s
      start_period: 60s
    volumes: ["redis:/data"]
    networks: [inner]

  orchestrator:
    <<: *part
    build: {context: .., dockerfile: deploy/Dockerfile}
    command: [serve, orchestrator]
    environment:
      <<: *settings
      LOOPWRIGHT_TOKENS: ${CLIENT_TOKENS:?set it in deploy/.env}
      LOOPWRIGHT_REDIS_URL: *redis-url
      LOOPWRIGHT_HTTP_PORT: "8080"
      LOOPWRIGHT_WEBHOOK_URL: ${WEBHOOK_URL:-}
      LOOPWRIGHT_WEBHOOK_SECRET: ${WEBHOOK_SECRET:-}
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as web; web.urlopen('http://127.0.0.1:8080/healthz')"]
      interval: 20s
      start_period: 120s
    ports: ["127.0.0.1:50051:50051", "127.0.0.1:8080:8080"]
    networks: [inner, outer]
    depends_on: {redis: {condition: service_healthy}}

  defuzzifier: {<<: *part, command: [serve, defuzzifier], environment: *service-settings}
  solver: {<<: *part, command: [serve, solver], environment: *service-settings}
  evolver: {<<: *part, command: [serve, evolver], environment: *service-settings}
  ranker: {<<: *part, command: [serve, ranker], environment: *service-settings}

  # Compose stops parts in the reverse order of depends_on, so a worker drains before its services go.
  worker:
    <<: *part
    command: [worker, --queues, "jobs,defuzzifier,ranker"]
    environment:
      <<: *worker-settings
      LOOPWRIGHT_DEFUZZIFIER_ADDRESS: defuzzifier:50052
      LOOPWRIGHT_RANKER_ADDRESS: ranker:50055
    depends_on: [redis, defuzzifier, ranker]

  solver-worker:
    <<: *part
    command: [worker, --queues, solver]
    environment:
      <<: *worker-settings
      LOOPWRIGHT_SOLVER_ADDRESS: solver:50053
    depends_on: [redis, solver]

  evolver-worker:
    <<: *part
    command: [worker, --queues, evolver]
    environment:
      <<: *worker-settings
      LOOPWRIGHT_EVOLVER_ADDRESS: evolver:50054
    depends_on: [redis, evolver]

  prometheus:
    <<: *confined
    image: prom/prometheus:v3.5.0
    volumes: ["./prometheus:/etc/prometheus:ro", "prometheus:/prometheus"]
    ports: ["127.0.0.1:9090:9090"]
    networks: [inner, outer]

  grafana:
    <<: *confined
    image: grafana/grafana:12.1.0
    environment:
      GF_SECURITY_ADMIN_PASSWORD: ${GRAFANA_PASSWORD:?set it in deploy/.env}
    volumes:
      - ./grafana/datasource.yaml:/etc/grafana/provisioning/datasources/loopwright.yaml:ro
      - ./grafana/provider.yaml:/etc/grafana/provisioning/dashboards/loopwright.yaml:ro
      - ./grafana/dashboard.json:/etc/grafana/dashboards/loopwright.json:ro
    ports: ["127.0.0.1:3000:3000"]
    networks: [outer]

networks:
  inner: {internal: true}
  outer: {}

volumes:
  redis: {}
  prometheus: {}
