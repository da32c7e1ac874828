# The one image of the operator, the build pods and the fetchers.
image:
  repository: ssv
  # Empty: the chart's appVersion.
  tag: ""
  pullPolicy: IfNotPresent

# The image of new databases. A database keeps the image that it first ran, unless its plot names another.
databaseImage: citusdata/citus:13.2.0

# The only namespace whose plots the operator may touch. Empty: all namespaces.
watchNamespace: ""

crds:
  # Installs and upgrades the CRD. Turn it off for a second release, or where an administrator owns the CRD.
  install: true

# The rest is for the operator's own pods. Plots have the same settings in their specs.
replicas: 1
logLevel: info
imagePullSecrets: []
podAnnotations: {}
nodeSelector: {}
tolerations: []
resources:
  requests:
    cpu: 25m
    memory: 64Mi
  limits:
    memory: 256Mi
