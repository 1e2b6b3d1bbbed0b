# For k8s/: a target for each container. Label the namespace of Prometheus loopwright/monitoring=true.
global:
  scrape_interval: 15s
  evaluation_interval: 15s
rule_files: [alerts.yaml]
scrape_configs:
  - job_name: loopwright
    kubernetes_sd_configs:
      - role: pod
        namespaces: {names: [loopwright]}
    relabel_configs:
      - {source_labels: [__meta_kubernetes_pod_container_port_name], regex: "metrics.*", action: keep}
      - {source_labels: [__meta_kubernetes_namespace], target_label: namespace}
      - {source_labels: [__meta_kubernetes_pod_name], target_label: pod}
      - {source_labels: [__meta_kubernetes_pod_container_name], target_label: container}
