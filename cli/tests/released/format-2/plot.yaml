apiVersion: scatterplot.dev/v1alpha1
kind: ScalableScatterplot
metadata: {name: sales, namespace: shop}
spec:
  data:
    files: ["sales-*.csv"]
    # The files of a ConfigMap are known by their contents, so that copies of them count as read.
    volume: {configMapName: exports}
    keyField: name
    updates: {deletedField: gone}
  layout:
    xAxis: {field: at, scale: time, extent: [2024-01-01, 2024-03-01]}
    yAxis: {field: price, scale: log, extent: [1, 200]}
    importance: {field: score, order: asc}
  marks:
    cluster:
      mode: pie
      aggregate:
        dimensions:
          - {field: kind, top: 2}
          - {field: at, as: month, timeUnit: month, timeZone: Europe/Berlin}
          - {field: price, as: band, bin: {step: 50}}
        measures: [{field: price, function: avg}]
      config: {width: 120, height: 100}
    density:
      colorBy: dimension
      dimension: kind
      measure: {field: score, function: sum}
    hover:
      rankList: {topK: 2, fields: [name]}
      boundary: convexHull
  config: {levels: 4, width: 600, height: 400}
  database: {workers: 2, copies: 2}
  build: {partitionRows: 60}
  pods: {labels: {team: shop}, annotations: {owner: shop}, runAsUser: 1234}
