apiVersion: apps/v1
kind: Deployment
metadata:
  name: {{ include "ssv.name" . }}
  namespace: {{ .Release.Namespace | quote }}
  labels: {{- include "ssv.labels" . | nindent 4 }}
spec:
  replicas: {{ .Values.replicas }}
  selector:
    matchLabels: {{- include "ssv.selector" . | nindent 6 }}
  template:
    metadata:
      labels: {{- include "ssv.labels" . | nindent 8 }}
      annotations: {{ toJson .Values.podAnnotations }}
    spec:
      serviceAccountName: {{ include "ssv.name" . }}
      imagePullSecrets: {{ toJson .Values.imagePullSecrets }}
      nodeSelector: {{ toJson .Values.nodeSelector }}
      tolerations: {{ toJson .Values.tolerations }}
      securityContext:
        runAsNonRoot: true
        {{- /* OpenShift assigns the ids itself, and refuses a pod that asks for others. */}}
        {{- if not (.Capabilities.APIVersions.Has "security.openshift.io/v1") }}
        runAsUser: 65532
        runAsGroup: 65532
        {{- end }}
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: operator
          image: {{ include "ssv.image" . | quote }}
          imagePullPolicy: {{ .Values.image.pullPolicy }}
          command: [ssv, operator]
          args:
            - --image={{ include "ssv.image" . }}
            - --image-pull-policy={{ .Values.image.pullPolicy }}
            - --database-image={{ .Values.databaseImage }}
            - --lease={{ include "ssv.name" . }}
            {{- with .Values.watchNamespace }}
            - --watch-namespace={{ . }}
            {{- end }}
          env:
            - {name: POD_NAME, valueFrom: {fieldRef: {fieldPath: metadata.name}}}
            - {name: POD_NAMESPACE, valueFrom: {fieldRef: {fieldPath: metadata.namespace}}}
            - {name: SSV_LOG_FORMAT, value: json}
            - {name: TOKIO_WORKER_THREADS, value: "2"}
            # The libraries' own debug logs may hold the bodies of requests, Secrets among them.
            - {name: SSV_LOG, value: "warn,ssv_operator={{ .Values.logLevel }}"}
          ports:
            - {name: metrics, containerPort: 8080}
          readinessProbe:
            httpGet: {path: /readyz, port: metrics}
            periodSeconds: 2
          livenessProbe:
            httpGet: {path: /healthz, port: metrics}
            periodSeconds: 20
            timeoutSeconds: 5
          resources: {{ toJson .Values.resources }}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
