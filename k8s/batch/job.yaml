apiVersion: batch/v1
kind: Job
metadata:
  name: loopwright-batch
spec:
  backoffLimit: 4
  # Two pods must never write to one journal.
  podReplacementPolicy: Failed
  podFailurePolicy:
    rules:
      # A drained or preempted node is no fault of the job's.
      - action: Ignore
        onPodConditions: [{type: DisruptionTarget}]
      # Bad input (2) and an infeasible study (3) would end the same way again.
      - action: FailJob
        onExitCodes: {containerName: loopwright, operator: In, values: [2, 3]}
  template:
    metadata:
      labels: {app.kubernetes.io/name: loopwright-batch}
    spec:
      restartPolicy: Never
      terminationGracePeriodSeconds: 120
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: loopwright
          image: loopwright
          # On SIGTERM, loopwright writes its best plan and exits with 0, which would complete the Job.
          # Exiting with 143 in its place has Kubernetes start another pod, which resumes.
          command:
            - sh
            - -c
            - |
              loopwright "$@" &
              solving=$!
              trap 'kill -TERM $solving; wait $solving; exit 143' TERM
              wait $solving
            - loopwright
          args:
            - solve
            - /data/study
            - --out=/data/result
            - --journal=/data/journal
            - --time-limit=3600
            # Otherwise it counts the node's cores, not the pod's.
            - --threads=4
          resources:
            requests: {cpu: "4", memory: 8Gi}
            limits: {memory: 8Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: data, mountPath: /data}
            - {name: tmp, mountPath: /tmp}
      volumes:
        - name: data
          persistentVolumeClaim: {claimName: loopwright-batch}
        - name: tmp
          emptyDir: {}
