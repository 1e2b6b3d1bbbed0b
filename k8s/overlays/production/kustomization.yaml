# TLS on every service, from a Secret named loopwright-tls, and from 2 to 100 solvers.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [../../base]
configMapGenerator:
  - name: loopwright
    behavior: merge
    literals:
      - LOOPWRIGHT_TLS_CERT=/tls/tls.crt
      - LOOPWRIGHT_TLS_KEY=/tls/tls.key
      - LOOPWRIGHT_TLS_CA=/tls/ca.crt
patches:
  - path: orchestrator-tls.yaml
  - path: worker-tls.yaml
  - patch: |
      apiVersion: autoscaling/v2
      kind: HorizontalPodAutoscaler
      metadata: {name: solver}
      spec: {minReplicas: 2, maxReplicas: 100}
  - patch: |
      apiVersion: autoscaling/v2
      kind: HorizontalPodAutoscaler
      metadata: {name: evolver}
      spec: {minReplicas: 1, maxReplicas: 20}
  - patch: |
      apiVersion: autoscaling/v2
      kind: HorizontalPodAutoscaler
      metadata: {name: worker}
      spec: {minReplicas: 2, maxReplicas: 50}
