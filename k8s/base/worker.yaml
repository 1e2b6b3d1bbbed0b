# Conducts jobs, and performs the light units. The queues balance the load, so it calls its services over loopback.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: worker
spec:
  selector:
    matchLabels: {app.kubernetes.io/component: worker}
  template:
    metadata:
      labels: {app.kubernetes.io/component: worker}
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
      # As sidecars, the services start before the worker and are stopped only once it has drained.
      initContainers:
        - name: defuzzifier
          image: loopwright
          restartPolicy: Always
          args: [serve, defuzzifier]
          envFrom: [configMapRef: {name: loopwright}]
          env:
            - {name: LOOPWRIGHT_PORT, value: "50052"}
            - {name: LOOPWRIGHT_METRICS_PORT, value: "9465"}
            - name: INNER_TOKEN
              valueFrom: {secretKeyRef: {name: loopwright, key: inner-token}}
            - {name: LOOPWRIGHT_TOKENS, value: "worker:$(INNER_TOKEN)"}
          ports:
            - {name: metrics-defu, containerPort: 9465}
          startupProbe: {tcpSocket: {port: 50052}, periodSeconds: 2, failureThreshold: 60}
          livenessProbe: {httpGet: {port: 9465, path: /metrics}, periodSeconds: 20, timeoutSeconds: 10}
          resources:
            requests: {cpu: 50m, memory: 256Mi}
            limits: {memory: 2Gi}
          securityContext: &confined
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts: [{name: tmp, mountPath: /tmp}]
        - name: ranker
          image: loopwright
          restartPolicy: Always
          args: [serve, ranker]
          envFrom: [configMapRef: {name: loopwright}]
          env:
            - {name: LOOPWRIGHT_PORT, value: "50055"}
            - {name: LOOPWRIGHT_METRICS_PORT, value: "9468"}
            - name: INNER_TOKEN
              valueFrom: {secretKeyRef: {name: loopwright, key: inner-token}}
            - {name: LOOPWRIGHT_TOKENS, value: "worker:$(INNER_TOKEN)"}
          ports:
            - {name: metrics-rank, containerPort: 9468}
          startupProbe: {tcpSocket: {port: 50055}, periodSeconds: 2, failureThreshold: 60}
          livenessProbe: {httpGet: {port: 9468, path: /metrics}, periodSeconds: 20, timeoutSeconds: 10}
          resources:
            requests: {cpu: 50m, memory: 256Mi}
            limits: {memory: 1Gi}
          securityContext: *confined
          volumeMounts: [{name: tmp, mountPath: /tmp}]
      containers:
        - name: worker
          image: loopwright
          args: [worker, --queues, "jobs,defuzzifier,ranker"]
          envFrom: [configMapRef: {name: loopwright}]
          env:
            - {name: LOOPWRIGHT_METRICS_PORT, value: "9464"}
            - {name: LOOPWRIGHT_DEFUZZIFIER_ADDRESS, value: "localhost:50052"}
            - {name: LOOPWRIGHT_RANKER_ADDRESS, value: "localhost:50055"}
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
            requests: {cpu: 250m, memory: 1Gi}
            limits: {memory: 4Gi}
          securityContext: *confined
          volumeMounts: [{name: tmp, mountPath: /tmp}]
      volumes:
        - {name: tmp, emptyDir: {}}
