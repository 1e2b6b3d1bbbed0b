apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: loopwright-batch
spec:
  accessModes: [ReadWriteOnce]
  resources:
    requests: {storage: 10Gi}
