apiVersion: scatterplot.dev/v1alpha1
kind: ScalableScatterplot
metadata:
  name: taxi-contour
spec:
  data:
    files: [data/synthetic-taxi.parquet]
  layout:
    xAxis: {field: seconds, extent: [0, 4800], title: Trip length (seconds)}
    yAxis: {field: total, extent: [0, 80], title: Trip total, format: "$~f"}
  marks:
    cluster:
      mode: contour
      config: {width: 24, height: 24}
    hover:
      rankList: {topK: 3, fields: [seconds, miles, total]}
      boundary: convexHull
  config:
    title: Taxi trips by length and price
    subtitle: Synthetic data
    columns: [{field: total, format: "$.2f"}]
    width: 1100
    height: 560
    maxMarksPerViewport: 6000
