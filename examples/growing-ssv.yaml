# A plot that grows by 600 rows every minute. The readings are synthetic: the query makes up ten for each second
# until now, and an update reads only those that are newer than the last one it saw.
#
#   kubectl apply -f examples/growing-ssv.yaml
#   kubectl get ssv growing --watch
#   kubectl port-forward service/growing-fetcher 8080:80
apiVersion: scatterplot.dev/v1alpha1
kind: ScalableScatterplot
metadata:
  name: growing
spec:
  data:
    query: |
      SELECT measured, 'sensor ' || sensor AS sensor,
             round((20 + 3 * sensor + 4 * sin(tenth / (900.0 + 400 * sensor)) + noise)::numeric, 2) AS temperature
      FROM generate_series(date_trunc('hour', now() - interval '10 minutes'), now(), interval '0.1 seconds') AS measured,
           LATERAL (SELECT (extract(epoch FROM measured) * 10)::bigint AS tenth) AS clock,
           LATERAL (SELECT tenth % 3 AS sensor, (hashint8(tenth) & 1023) / 512.0 AS noise) AS reading
    updates: { cursorField: measured }
  layout:
    xAxis: { field: measured, title: Measured }
    yAxis: { field: temperature, extent: [10, 40], title: Temperature (°C) }
  marks:
    cluster:
      mode: points
      aggregate:
        dimensions: [{ field: sensor }]
  config:
    title: Synthetic readings, as they come in
  database: { storage: 2Gi }
  build: { schedule: "* * * * *" }
