# Each follows the sum of its own queues, from prometheus-adapter by the rule in deploy/prometheus/adapter-values.yaml.
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: worker
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: worker}
  minReplicas: 1
  maxReplicas: 10
  metrics:
    - type: External
      external:
        metric:
          name: loopwright_queue_waiting
          selector:
            matchExpressions: [{key: queue, operator: In, values: [jobs, defuzzifier, ranker]}]
        target: {type: AverageValue, averageValue: "2"}
  behavior:
    # An empty queue does not mean idle workers, so they leave slowly.
    scaleDown:
      stabilizationWindowSeconds: 600
      policies: [{type: Pods, value: 1, periodSeconds: 120}]
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: solver
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: solver}
  minReplicas: 1
  maxReplicas: 10
  metrics:
    - type: External
      external:
        metric:
          name: loopwright_queue_waiting
          selector:
            matchExpressions: [{key: queue, operator: In, values: [solver]}]
        target: {type: AverageValue, averageValue: "2"}
  behavior:
    # An empty queue does not mean idle workers, so they leave slowly.
    scaleDown:
      stabilizationWindowSeconds: 600
      policies: [{type: Pods, value: 1, periodSeconds: 120}]
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: evolver
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: evolver}
  minReplicas: 1
  maxReplicas: 10
  metrics:
    - type: External
      external:
        metric:
          name: loopwright_queue_waiting
          selector:
            matchExpressions: [{key: queue, operator: In, values: [evolver]}]
        target: {type: AverageValue, averageValue: "2"}
  behavior:
    # An empty queue does not mean idle workers, so they leave slowly.
    scaleDown:
      stabilizationWindowSeconds: 600
      policies: [{type: Pods, value: 1, periodSeconds: 120}]
