apiVersion: scatterplot.dev/v1alpha1
kind: ScalableScatterplot
metadata:
  name: flights-questions
spec:
  data:
    files: [data/flights.parquet]
    keyField: route
  layout:
    xAxis: {field: distance, scale: log, title: Distance (miles)}
    yAxis: {field: delay, extent: [-100, 1450], title: Delay (minutes)}
    importance: {field: delay, order: desc}
  marks:
    cluster:
      mode: points
      aggregate:
        dimensions:
          - {field: departure, title: Departure, domain: [Morning, Afternoon, Evening, Night]}
          - {field: date, timeUnit: day, as: day, title: Day}
          - {field: date, timeUnit: hourOfDay, as: hour, title: Hour}
          - {field: date, timeUnit: weekday, as: weekday, title: Weekday}
        measures: [{field: delay, function: avg, title: Average delay}]
      config: {colors: ["#f2b134", "#e0662f", "#3f9bd8", "#6b5bc9"]}
    hover:
      rankList: {topK: 3, fields: [route, date, distance, delay]}
  config:
    title: Which flights were late, and when?
    subtitle: US domestic flights, February 2001
