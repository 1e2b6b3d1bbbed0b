# The batch Job, solved by the workers of a platform. It needs a Secret named loopwright-batch with a client's token,
# and a namespace with the label loopwright/client=true.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [../batch]
patches:
  - path: job.yaml
  - path: network-policy.yaml
