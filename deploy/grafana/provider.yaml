apiVersion: 1
providers:
  - name: Loopwright
    type: file
    options: {path: /etc/grafana/dashboards}
