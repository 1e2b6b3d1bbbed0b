apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: loopwright-batch
spec:
  podSelector:
    matchLabels: {app.kubernetes.io/name: loopwright-batch}
  policyTypes: [Ingress, Egress]
