apiVersion: scatterplot.dev/v1alpha1
kind: ScalableScatterplot
metadata:
  name: comments-text
spec:
  data:
    files: [data/synthetic-comments.parquet]
  layout:
    xAxis: {field: created, title: Posted}
    yAxis: {field: length, scale: log, title: Length (characters)}
    importance: {field: score, order: desc}
  marks:
    cluster:
      mode: text
      config: {labelField: body}
    hover:
      rankList: {topK: 3, fields: [author, body, score]}
      boundary: bbox
  config:
    title: The best comment of each neighbourhood
    subtitle: Synthetic data
    width: 1100
    height: 560
