apiVersion: scatterplot.dev/v1alpha1
kind: ScalableScatterplot
metadata:
  name: flights-dots
spec:
  data:
    files: [data/flights.parquet]
  layout:
    xAxis: {field: date, title: Departure}
    yAxis: {field: delay, extent: [-60, 420], title: Delay (minutes)}
    importance: {field: delay, order: desc}
  marks:
    cluster:
      mode: dot
      aggregate:
        dimensions: [{field: departure, title: Departure, domain: [Morning, Afternoon, Evening, Night]}]
      config:
        width: 14
        height: 14
        sizeField: distance
        colorField: departure
        colors: ["#f2b134", "#e0662f", "#3f9bd8", "#6b5bc9"]
    hover:
      rankList: {topK: 3, fields: [route, date, distance, delay]}
  config:
    title: A month of delays, day by day
    subtitle: US domestic flights, February 2001
    columns: [{field: distance, title: Miles}]
    width: 1100
    height: 560
    maxMarksPerViewport: 3200
