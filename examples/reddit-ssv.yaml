# A million comments on a Citus database of two workers. The comments are synthetic: the query makes them up.
#
# To plot a real table, put its database's URL in a Secret,
#
#   kubectl create secret generic warehouse --from-literal uri='postgres://USER:PASSWORD@HOST/DATABASE'
#
# and replace the section `data` with:
#
#   data:
#     connectionSecretRef: {name: warehouse, key: uri}
#     query: >-
#       SELECT created, length(body) AS length, score, to_char(created, 'Dy') AS weekday, author, body FROM comments
apiVersion: scatterplot.dev/v1alpha1
kind: ScalableScatterplot
metadata:
  name: reddit
spec:
  data:
    query: |
      SELECT created,
             ceil(least(10000, exp(4.6 + 0.6 * ln(b / (1 - b)))))::int AS length,
             floor(c ^ -0.8)::int AS score,
             to_char(created, 'Dy') AS weekday,
             'user' || floor(50000 * a * b) AS author,
             'Synthetic comment ' || id AS body
      FROM generate_series(1, 1000000) AS id,
           -- Three numbers between 0 and 1, the same on every run.
           LATERAL (SELECT ((hashint4extended(id, 1) & 1073741823) + 0.5::float8) / 1073741824 AS a,
                           ((hashint4extended(id, 2) & 1073741823) + 0.5::float8) / 1073741824 AS b,
                           ((hashint4extended(id, 3) & 1073741823) + 0.5::float8) / 1073741824 AS c) AS noise,
           LATERAL (SELECT timestamp '2013-01-01' + floor(a ^ 0.7 * 68169600) * interval '1 second' AS created) AS clock
  layout:
    xAxis: { field: created, title: Posted }
    yAxis: { field: length, scale: log, extent: [1, 10000], title: Length (characters) }
    importance: { field: score, order: desc }
  marks:
    cluster:
      mode: pie
      aggregate:
        dimensions: [{ field: weekday, domain: [Mon, Tue, Wed, Thu, Fri, Sat, Sun] }]
        measures: [{ field: score, function: avg }]
    # Seven weekdays that are spread alike would mix to one muddy colour.
    density: { colorBy: count }
    hover:
      rankList: { topK: 3, fields: [author, body] }
      boundary: convexHull
  config:
    title: A million synthetic comments
    levels: 15
  database: { workers: 2, storage: 2Gi }
  build: { partitionRows: 250000 }
  fetcher: { replicas: 2 }
