# For a trial: one of everything, on about two cores, with no autoscaler and no TLS.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [../../base]
replicas:
  - {name: orchestrator, count: 1}
configMapGenerator:
  - name: loopwright
    behavior: merge
    literals: [LOOPWRIGHT_SLOTS=1]
patches:
  - patch: |
      apiVersion: autoscaling/v2
      kind: HorizontalPodAutoscaler
      metadata: {name: worker}
      $patch: delete
  - patch: |
      apiVersion: autoscaling/v2
      kind: HorizontalPodAutoscaler
      metadata: {name: solver}
      $patch: delete
  - patch: |
      apiVersion: autoscaling/v2
      kind: HorizontalPodAutoscaler
      metadata: {name: evolver}
      $patch: delete
  - patch: |
      apiVersion: apps/v1
      kind: Deployment
      metadata: {name: solver}
      spec:
        template:
          spec:
            initContainers:
              - name: solver
                resources:
                  requests: {cpu: 500m, memory: 512Mi}
  - patch: |
      apiVersion: apps/v1
      kind: Deployment
      metadata: {name: evolver}
      spec:
        template:
          spec:
            initContainers:
              - name: evolver
                resources:
                  requests: {cpu: 250m, memory: 512Mi}
  - patch: |
      apiVersion: apps/v1
      kind: StatefulSet
      metadata: {name: redis}
      spec:
        template:
          spec:
            containers:
              - name: redis
                resources:
                  requests: {cpu: 100m, memory: 256Mi}
