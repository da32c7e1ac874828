{{- /* Not in crds/, which Helm never upgrades. Its keep policy makes it, and so every plot, outlast the release. */}}
{{- if .Values.crds.install }}
{{ .Files.Get "files/crd.yaml" }}
{{- end }}
