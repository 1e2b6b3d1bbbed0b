# TLS on every service, from a Secret named loopwright-tls, and from 2 to 100 workers.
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
      metadata: {name: worker}
      spec: {minReplicas: 2, maxReplicas: 100}
