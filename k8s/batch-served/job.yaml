apiVersion: batch/v1
kind: Job
metadata:
  name: loopwright-batch
spec:
  template:
    spec:
      containers:
        - name: loopwright
          # On SIGTERM, loopwright would cancel the platform's job. Killed, it leaves that running for the next pod.
          command:
            - sh
            - -c
            - |
              loopwright "$@" &
              waiting=$!
              trap 'kill -KILL $waiting; exit 143' TERM
              wait $waiting
            - loopwright
          args:
            - solve
            - /data/study
            - --out=/data/result
            - --time-limit=3600
            - --server=orchestrator.loopwright:50051
            # The same in every pod of this Job, so each finds the job that the first submitted.
            - --request-id=$(JOB_UID)
          env:
            - name: JOB_UID
              valueFrom: {fieldRef: {fieldPath: "metadata.labels['batch.kubernetes.io/controller-uid']"}}
            - name: LOOPWRIGHT_TOKEN
              valueFrom: {secretKeyRef: {name: loopwright-batch, key: token}}
          resources:
            requests: {cpu: 250m, memory: 1Gi}
            limits: {memory: 4Gi}
