apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: loopwright-batch
spec:
  egress:
    - ports: [{port: 53, protocol: UDP}, {port: 53, protocol: TCP}]
    - to:
        - namespaceSelector:
            matchLabels: {kubernetes.io/metadata.name: loopwright}
          podSelector:
            matchLabels: {app.kubernetes.io/component: orchestrator}
      ports: [{port: 50051}]
