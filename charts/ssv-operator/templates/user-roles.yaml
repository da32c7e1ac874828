{{- /* Whoever may create pods in a namespace may create plots there: a plot gives no more than a pod does. */}}
{{- if .Values.crds.install }}
{{- $roles := dict "view" (list "get" "list" "watch") "edit" (list "create" "update" "patch" "delete" "deletecollection") }}
{{- range $role, $verbs := $roles }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: scalablescatterplots-{{ $role }}
  labels:
    rbac.authorization.k8s.io/aggregate-to-{{ $role }}: "true"
    {{- include "ssv.labels" $ | nindent 4 }}
rules:
  - {apiGroups: [scatterplot.dev], resources: [scalablescatterplots], verbs: {{ toJson $verbs }}}
{{- end }}
{{- end }}
