# One study, solved embedded: it needs neither Redis nor the services.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [volume.yaml, job.yaml, network-policy.yaml]
images:
  - {name: loopwright, newTag: 0.2.0}
