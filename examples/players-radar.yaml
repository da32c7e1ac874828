apiVersion: scatterplot.dev/v1alpha1
kind: ScalableScatterplot
metadata:
  name: players-radar
spec:
  data:
    files: [data/synthetic-players.parquet]
    keyField: name
  layout:
    xAxis: {field: shooting, title: Shooting}
    yAxis: {field: defending, title: Defending}
    importance: {field: wage, order: desc}
  marks:
    cluster:
      mode: radar
      config: {width: 116, height: 116}
      aggregate:
        measures:
          - {field: pace, function: avg, extent: [0, 100]}
          - {field: shooting, function: avg, extent: [0, 100]}
          - {field: passing, function: avg, extent: [0, 100]}
          - {field: dribbling, function: avg, extent: [0, 100]}
          - {field: defending, function: avg, extent: [0, 100]}
          - {field: physical, function: avg, extent: [0, 100]}
    hover:
      rankList: {topK: 3, fields: [name, position, rating, wage]}
      boundary: convexHull
  config:
    title: Football players' average skills
    subtitle: Synthetic data
    columns: [{field: wage, format: "$,"}]
    width: 1100
    height: 560
