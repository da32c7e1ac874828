# A throwaway PostgreSQL that stands in for your own database in docs/tutorials/table-to-dashboard.md.
# It has no volume, so its tables go with its pod.
apiVersion: v1
kind: Service
metadata: {name: shop}
spec:
  selector: {app: shop}
  ports: [{port: 5432}]
---
apiVersion: apps/v1
kind: Deployment
metadata: {name: shop}
spec:
  selector:
    matchLabels: {app: shop}
  template:
    metadata:
      labels: {app: shop}
    spec:
      containers:
        - name: postgres
          image: postgres:17
          command:
            - sh
            - -ec
            - |
              test -d "$PGDATA" || initdb --username postgres --encoding UTF8 --locale C --auth trust
              printf '%s\n' 'local all all trust' 'host all all all scram-sha-256' >"$PGDATA/pg_hba.conf"
              exec postgres -c listen_addresses='*' -k /tmp
          env:
            - {name: PGDATA, value: /tmp/data}
            - {name: PGHOST, value: /tmp}
            - {name: PGUSER, value: postgres}
          readinessProbe:
            exec: {command: [pg_isready]}
            periodSeconds: 2
            timeoutSeconds: 5
          volumeMounts: [{name: tmp, mountPath: /tmp}]
          securityContext:
            allowPrivilegeEscalation: false
            capabilities: {drop: [ALL]}
      volumes: [{name: tmp, emptyDir: {}}]
      securityContext:
        runAsNonRoot: true
        runAsUser: 999
        seccompProfile: {type: RuntimeDefault}
      terminationGracePeriodSeconds: 1
