{{- define "ssv.name" -}}
{{ printf "%s-operator" (trimSuffix "-operator" .Release.Name) }}
{{- end }}

{{/* For objects outside the release's namespace, where two releases of one name could meet. */}}
{{- define "ssv.uniqueName" -}}
{{ include "ssv.name" . }}.{{ .Release.Namespace }}
{{- end }}

{{- define "ssv.image" -}}
{{ .Values.image.repository }}:{{ .Values.image.tag | default .Chart.AppVersion }}
{{- end }}

{{/* The network policy of each database admits pods of this name. */}}
{{- define "ssv.selector" -}}
app.kubernetes.io/name: ssv-operator
app.kubernetes.io/instance: {{ .Release.Name | quote }}
{{- end }}

{{- define "ssv.labels" -}}
{{ include "ssv.selector" . }}
app.kubernetes.io/version: {{ .Chart.AppVersion | quote }}
app.kubernetes.io/managed-by: {{ .Release.Service }}
{{- end }}

{{- define "ssv.subjects" -}}
subjects:
  - kind: ServiceAccount
    name: {{ include "ssv.name" . }}
    namespace: {{ .Release.Namespace | quote }}
{{- end }}
