apiVersion: scatterplot.dev/v1alpha1
kind: ScalableScatterplot
metadata: {name: sales, namespace: shop}
spec:
  data:
    files: [sales.csv]
    volume: {claimName: exports}
    keyField: id
    parse:
      format: csv
      encoding: utf-8
      delimiter: ","
      headerLine: 1
      subheaderRows: 0
      footerRows: 0
      shortRows: false
      decimalMark: point
      dateOrder: dmy
      missing: ["?"]
      columns: [{field: day, type: time, pattern: "%Y%m%d"}]
  layout:
    xAxis: {field: at, scale: time, extent: [2024-01-01, 2024-03-01], title: Sold, format: "%b %d"}
    yAxis: {field: price, scale: log}
    importance: {field: score, order: asc}
    theta: 0.9
  marks:
    cluster:
      mode: pie
      aggregate:
        dimensions: [{field: kind, domain: [tea, rye], title: Kind}]
        measures:
          - {field: "*", function: count}
          - {field: price, function: avg, extent: [0, 100], title: Mean}
          - {field: score, function: max}
      config: {width: 120, height: 100, colors: [red], opacity: 0.9, innerRadius: 0.5, showCount: true}
      fields: [day, paid]
    hover:
      rankList: {topK: 2, fields: [note]}
      boundary: convexHull
  config:
    levels: 4
    width: 600
    height: 400
    zoomFactor: 3
    maxMarksPerViewport: 500
    title: Sales
    subtitle: Synthetic
    theme: dark
    axes: true
    legend: true
    columns: [{field: price, title: Price, format: "$.2f"}]
  database:
    workers: 2
    storage: 1Gi
    storageClassName: fast
    keepVolumes: true
    image: citusdata/citus:13.2.0
    resources: {requests: {cpu: 1}, limits: {memory: 1Gi}}
    nodeSelector: {pool: data}
    tolerations: [{key: data, operator: Exists}]
  build: {partitionRows: 40, parallelism: 2, schedule: "@daily", envFromSecrets: [keys]}
  fetcher:
    replicas: 2
    allowOrigins: ["https://example.org"]
    tokenSecretRef: {name: readers, key: token}
    ingress: {host: example.org, path: /sales, className: nginx, tlsSecretName: tls}
  pods: {image: "ssv:0.1.0", imagePullSecrets: [{name: pull}], serviceAccountName: plots, caSecretRef: {name: ca}}
  suspend: false
