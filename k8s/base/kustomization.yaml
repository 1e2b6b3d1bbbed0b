# Needs a Secret named loopwright, with redis-password, inner-token and client-tokens: see docs/guide/operations.md.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: loopwright
labels:
  - pairs: {app.kubernetes.io/name: loopwright}
    includeTemplates: true
resources:
  - namespace.yaml
  - redis.yaml
  - orchestrator.yaml
  - worker.yaml
  - solver.yaml
  - evolver.yaml
  - autoscalers.yaml
  - network-policies.yaml
images:
  - {name: loopwright, newTag: 0.2.0}
configMapGenerator:
  - name: loopwright
    literals:
      - LOOPWRIGHT_HOST=0.0.0.0
      # Keep it equal to the cores that the containers of the solver and the evolver ask for.
      - LOOPWRIGHT_SLOTS=2
