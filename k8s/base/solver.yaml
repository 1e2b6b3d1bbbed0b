# The solver, and a worker that feeds it from its queue over the pod's loopback.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: solver
spec:
  selector:
    matchLabels: {app.kubernetes.io/component: solver}
  template:
    metadata:
      labels: {app.kubernetes.io/component: solver}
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
        - name: solver
          image: loopwright
          restartPolicy: Always
          args: [serve, solver]
          envFrom: [configMapRef: {name: loopwright}]
          env:
            - {name: LOOPWRIGHT_PORT, value: "50053"}
            - {name: LOOPWRIGHT_METRICS_PORT, value: "9466"}
            - name: INNER_TOKEN
              valueFrom: {secretKeyRef: {name: loopwright, key: inner-token}}
            - {name: LOOPWRIGHT_TOKENS, value: "worker:$(INNER_TOKEN)"}
          ports:
            - {name: metrics-solv, containerPort: 9466}
          startupProbe: {tcpSocket: {port: 50053}, periodSeconds: 2, failureThreshold: 60}
          livenessProbe: {httpGet: {port: 9466, path: /metrics}, periodSeconds: 20, timeoutSeconds: 10}
          resources:
            requests: {cpu: "2", memory: 2Gi}
            limits: {memory: 8Gi}
          securityContext: &confined
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts: [{name: tmp, mountPath: /tmp}]
      containers:
        - name: solver-worker
          image: loopwright
          args: [worker, --queues, "solver"]
          envFrom: [configMapRef: {name: loopwright}]
          env:
            - {name: LOOPWRIGHT_METRICS_PORT, value: "9464"}
            - {name: LOOPWRIGHT_SOLVER_ADDRESS, value: "localhost:50053"}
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
