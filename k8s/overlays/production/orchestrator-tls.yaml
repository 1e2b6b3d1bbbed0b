apiVersion: apps/v1
kind: Deployment
metadata:
  name: orchestrator
spec:
  template:
    spec:
      containers:
        - name: orchestrator
          volumeMounts: [{name: tls, mountPath: /tls, readOnly: true}]
          # The kubelet's gRPC probe cannot speak TLS.
          readinessProbe: {grpc: null, tcpSocket: {port: 50051}}
          livenessProbe: {httpGet: {scheme: HTTPS}}
      volumes:
        - name: tls
          secret: {secretName: loopwright-tls, defaultMode: 288}  # 0440
