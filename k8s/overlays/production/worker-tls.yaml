apiVersion: apps/v1
kind: Deployment
metadata:
  name: worker
spec:
  template:
    spec:
      initContainers:
        - name: defuzzifier
          volumeMounts: [{name: tls, mountPath: /tls, readOnly: true}]
        - name: ranker
          volumeMounts: [{name: tls, mountPath: /tls, readOnly: true}]
      containers:
        - name: worker
          volumeMounts: [{name: tls, mountPath: /tls, readOnly: true}]
      volumes:
        - name: tls
          secret: {secretName: loopwright-tls, defaultMode: 288}  # 0440
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: solver
spec:
  template:
    spec:
      initContainers:
        - name: solver
          volumeMounts: [{name: tls, mountPath: /tls, readOnly: true}]
      containers:
        - name: solver-worker
          volumeMounts: [{name: tls, mountPath: /tls, readOnly: true}]
      volumes:
        - name: tls
          secret: {secretName: loopwright-tls, defaultMode: 288}  # 0440
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: evolver
spec:
  template:
    spec:
      initContainers:
        - name: evolver
          volumeMounts: [{name: tls, mountPath: /tls, readOnly: true}]
      containers:
        - name: evolver-worker
          volumeMounts: [{name: tls, mountPath: /tls, readOnly: true}]
      volumes:
        - name: tls
          secret: {secretName: loopwright-tls, defaultMode: 288}  # 0440
