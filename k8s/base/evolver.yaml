# The evolver, and a worker that feeds it from its queue over the pod's loopback.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: evolver
spec:
  selector:
    matchLabels: {app.kubernetes.io/component: evolver}
  template:
    metadata:
      labels: {app.kubernetes.io/component: evolver}
    spec:
      terminationGracePeriodSeconds: 120
      automountServiceAccountToken: false
      # Service links would set variables that begin with LOOPWRIGHT_.
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      # As a sidecar, the service starts before the worker and is stopped only once it has drained.
      initContainers:
        - name: evolver
          image: loopwright
          restartPolicy: Always
          args: [serve, evolver]
          envFrom: [configMapRef: {name: loopwright}]
          env:
            - {name: LOOPWRIGHT_PORT, value: "50054"}
            - {name: LOOPWRIGHT_METRICS_PORT, value: "9467"}
            - name: INNER_TOKEN
              valueFrom: {secretKeyRef: {name: loopwright, key: inner-token}}
            - {name: LOOPWRIGHT_TOKENS, value: "worker:$(INNER_TOKEN)"}
          ports:
            - {name: metrics-evol, containerPort: 9467}
          startupProbe: {tcpSocket: {port: 50054}, periodSeconds: 2, failureThreshold: 60}
          livenessProbe: {httpGet: {port: 9467, path: /metrics}, periodSeconds: 20, timeoutSeconds: 10}
          resources:
            requests: {cpu: "2", memory: 1Gi}
            limits: {memory: 4Gi}
          securityContext: &confined
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts: [{name: tmp, mountPath: /tmp}]
      containers:
        - name: evolver-worker
          image: loopwright
          args: [worker, --queues, "evolver"]
          envFrom: [configMapRef: {name: loopwright}]
          env:
            - {name: LOOPWRIGHT_METRICS_PORT, value: "9464"}
            - {name: LOOPWRIGHT_EVOLVER_ADDRESS, value: "localhost:50054"}
            - name: LOOPWRIGHT_TOKEN
              valueFrom: {secretKeyRef: {name: loopwright, key: inner-token}}
            - name: REDIS_PASSWORD
              valueFrom: {secretKeyRef: {name: loopwright, key: redis-password}}
            - {name: LOOPWRIGHT_REDIS_URL, value: "redis://:$(REDIS_PASSWORD)@redis:6379/0"}
          ports:
            - {name: metrics, containerPort: 9464}
          startupProbe: {tcpSocket: {port: 9464}, periodSeconds: 2, failureThreshold: 60}
          livenessProbe: {httpGet: {port: 9464, path: /metrics}, periodSeconds: 20, timeoutSeconds: 10}
          resources:
            requests: {cpu: 100m, memory: 512Mi}
            limits: {memory: 4Gi}
          securityContext: *confined
          volumeMounts: [{name: tmp, mountPath: /tmp}]
      volumes:
        - {name: tmp, emptyDir: {}}
