apiVersion: apps/v1
kind: Deployment
metadata:
  name: orchestrator
spec:
  replicas: 2
  strategy:
    rollingUpdate: {maxUnavailable: 0}
  selector:
    matchLabels: {app.kubernetes.io/component: orchestrator}
  template:
    metadata:
      labels: {app.kubernetes.io/component: orchestrator}
    spec:
      terminationGracePeriodSeconds: 60
      automountServiceAccountToken: false
      # Service links would set variables that begin with LOOPWRIGHT_.
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app.kubernetes.io/component: orchestrator}
      containers:
        - name: orchestrator
          image: loopwright
          args: [serve, orchestrator]
          envFrom: [configMapRef: {name: loopwright}]
          env:
            - {name: LOOPWRIGHT_PORT, value: "50051"}
            - {name: LOOPWRIGHT_HTTP_PORT, value: "8080"}
            - {name: LOOPWRIGHT_METRICS_PORT, value: "9464"}
            - name: LOOPWRIGHT_TOKENS
              valueFrom: {secretKeyRef: {name: loopwright, key: client-tokens}}
            - name: REDIS_PASSWORD
              valueFrom: {secretKeyRef: {name: loopwright, key: redis-password}}
            - {name: LOOPWRIGHT_REDIS_URL, value: "redis://:$(REDIS_PASSWORD)@redis:6379/0"}
            - name: LOOPWRIGHT_WEBHOOK_URL
              valueFrom: {secretKeyRef: {name: loopwright, key: webhook-url, optional: true}}
            - name: LOOPWRIGHT_WEBHOOK_SECRET
              valueFrom: {secretKeyRef: {name: loopwright, key: webhook-secret, optional: true}}
          ports:
            - {name: grpc, containerPort: 50051}
            - {name: http, containerPort: 8080}
            - {name: metrics, containerPort: 9464}
          startupProbe: {tcpSocket: {port: 50051}, periodSeconds: 2, failureThreshold: 60}
          readinessProbe:
            grpc: {port: 50051, service: loopwright.v1.OrchestratorService}
            periodSeconds: 5
            timeoutSeconds: 3
          # Not the health service: a restart would not bring Redis back.
          livenessProbe: {httpGet: {port: 8080, path: /healthz}, periodSeconds: 20, timeoutSeconds: 10}
          lifecycle:
            # New calls arrive until every node has dropped the pod from the Service.
            preStop: {sleep: {seconds: 5}}
          resources:
            requests: {cpu: 250m, memory: 512Mi}
            limits: {memory: 4Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts: [{name: tmp, mountPath: /tmp}]
      volumes:
        - {name: tmp, emptyDir: {}}
---
apiVersion: v1
kind: Service
metadata:
  name: orchestrator
spec:
  selector: {app.kubernetes.io/component: orchestrator}
  ports:
    - {name: grpc, port: 50051, targetPort: grpc, appProtocol: grpc}
    - {name: http, port: 8080, targetPort: http}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: orchestrator
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app.kubernetes.io/component: orchestrator}
