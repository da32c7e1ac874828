# Written by scripts/generate.
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  annotations:
    helm.sh/resource-policy: keep
  name: scalablescatterplots.scatterplot.dev
spec:
  group: scatterplot.dev
  names:
    kind: ScalableScatterplot
    plural: scalablescatterplots
    shortNames:
    - ssv
    singular: scalablescatterplot
  scope: Namespaced
  versions:
  - additionalPrinterColumns:
    - jsonPath: .status.phase
      name: Phase
      type: string
    - jsonPath: .status.rows
      name: Rows
      type: integer
    - jsonPath: .status.levels
      name: Levels
      type: integer
    - jsonPath: .status.conditions[?(@.type=="Ready")].status
      name: Ready
      type: string
    - jsonPath: .status.url
      name: URL
      type: string
    - jsonPath: .metadata.creationTimestamp
      name: Age
      type: date
    - jsonPath: .status.dataTime
      name: Data-Age
      type: date
    - jsonPath: .status.message
      name: Message
      type: string
    name: v1alpha1
    schema:
      openAPIV3Schema:
        description: A zoomable scatterplot of millions to billions of rows.
        properties:
          spec:
            description: "A zoomable scatterplot: where its rows come from, where they stand, how they are drawn and what serves them."
            properties:
              build:
                default:
                  partitionRows: 500000
                description: How the build's work is divided. The marks do not depend on it.
                properties:
                  envFromSecrets:
                    description: >-
                      The names of Secrets whose keys become environment variables of the build's
                      pods.
                    items:
                      maxLength: 253
                      minLength: 1
                      type: string
                    maxItems: 20
                    type: array
                  nodeSelector:
                    additionalProperties:
                      type: string
                    description: The labels that a node must have to run these pods.
                    type: object
                  parallelism:
                    description: "How many units of work run at once: pods on Kubernetes (default 2), otherwise threads (default: the cores)."
                    format: int64
                    maximum: 1000.0
                    minimum: 1.0
                    nullable: true
                    type: integer
                  partitionRows:
                    default: 500000
                    description: >-
                      About how many rows are laid out at a time. Memory use follows it. Wide rows
                      make smaller partitions.
                    format: int64
                    maximum: 100000000.0
                    minimum: 1.0
                    type: integer
                  resources:
                    description: Each pod's requests and limits. They replace the defaults as a whole.
                    nullable: true
                    properties:
                      limits:
                        additionalProperties:
                          pattern: ^[0-9]+(\.[0-9]+)?([mkMGTP]|[KMGTP]i)?$
                          x-kubernetes-int-or-string: true
                        description: What the container may not exceed.
                        type: object
                      requests:
                        additionalProperties:
                          pattern: ^[0-9]+(\.[0-9]+)?([mkMGTP]|[KMGTP]i)?$
                          x-kubernetes-int-or-string: true
                        description: "What the scheduler sets aside, such as `{cpu: 500m, memory: 1Gi}`."
                        type: object
                    type: object
                  schedule:
                    description: >-
                      When the operator reads the data again, as a cron schedule in UTC, such as "0 3
                      * * *" or "@daily".
                    maxLength: 200
                    nullable: true
                    type: string
                    x-kubernetes-validations:
                    - message: >-
                        must be five cron fields, such as '0 3 * * *', or @hourly, @daily, @weekly,
                        @monthly or @yearly
                      rule: >-
                        self.matches('^(@(hourly|daily|weekly|monthly|yearly)|[0-9*/,-]+( +[0-9*/,-]+)(
                        +[0-9A-Za-z*/,#?-]+){3})$')
                  tolerations:
                    description: The taints that these pods tolerate, written as in a pod.
                    items:
                      description: >-
                        The pod this Toleration is attached to tolerates any taint that matches the
                        triple <key,value,effect> using the matching operator <operator>.
                      properties:
                        effect:
                          description: >-
                            Effect indicates the taint effect to match. Empty means match all taint
                            effects. When specified, allowed values are NoSchedule, PreferNoSchedule and NoExecute.
                          type: string
                        key:
                          description: >-
                            Key is the taint key that the toleration applies to. Empty means match all
                            taint keys. If the key is empty, operator must be Exists; this combination means to
                            match all values and all keys.
                          type: string
                        operator:
                          description: >-
                            Operator represents a key's relationship to the value. Valid operators are
                            Exists and Equal. Defaults to Equal. Exists is equivalent to wildcard for value, so
                            that a pod can tolerate all taints of a particular category.
                          type: string
                        tolerationSeconds:
                          description: >-
                            TolerationSeconds represents the period of time the toleration (which must be
                            of effect NoExecute, otherwise this field is ignored) tolerates the taint. By
                            default, it is not set, which means tolerate the taint forever (do not evict). Zero
                            and negative values will be treated as 0 (evict immediately) by the system.
                          format: int64
                          type: integer
                        value:
                          description: >-
                            Value is the taint value the toleration matches to. If the operator is Exists,
                            the value should be empty, otherwise just a regular string.
                          type: string
                      type: object
                    maxItems: 100
                    type: array
                type: object
              config:
                default:
                  width: 1000
                  height: 1000
                  zoomFactor: 2.0
                  maxMarksPerViewport: 1000
                description: The zoom levels and the frame around the marks.
                properties:
                  axes:
                    description: "Whether the axes and the grid are drawn. Default: true."
                    nullable: true
                    type: boolean
                  baseMap:
                    description: >-
                      Map tiles under the marks of a mercator plot. Readers' browsers load them from
                      the host that this names.
                    nullable: true
                    properties:
                      attribution:
                        description: The credit that the tiles' owner asks for. It is shown as text on the map.
                        x-kubernetes-preserve-unknown-fields: true
                      maxZoom:
                        description: "The deepest zoom that the server has. Default: 19."
                        format: int64
                        maximum: 30.0
                        minimum: 0.0
                        nullable: true
                        type: integer
                      url:
                        description: >-
                          The tiles' address with {z}, {x} and {y} in it, such as
                          `https://tiles.example.org/{z}/{x}/{y}.png`.
                        maxLength: 2000
                        type: string
                    required:
                    - url
                    type: object
                  coastlines:
                    description: "Whether a mercator plot without a `baseMap` has the built-in coastlines and borders. Default: true."
                    nullable: true
                    type: boolean
                  columns:
                    description: How columns are named and formatted in tables, legends and axis titles.
                    items:
                      description: How one column is shown to readers.
                      properties:
                        field:
                          description: The column, which is kept with each row.
                          x-kubernetes-preserve-unknown-fields: true
                        format:
                          description: >-
                            A d3-format specifier for the values; for times and epoch numbers, a
                            d3-time-format one.
                          nullable: true
                          type: string
                        title:
                          description: "The name shown to readers. Default: the field's name."
                          x-kubernetes-preserve-unknown-fields: true
                      required:
                      - field
                      type: object
                    maxItems: 200
                    type: array
                  height:
                    default: 1000
                    description: The height in pixels of the top level, and of a viewport.
                    format: int64
                    maximum: 16000.0
                    minimum: 50.0
                    type: integer
                  legend:
                    description: "Whether the legend is shown. Default: true."
                    nullable: true
                    type: boolean
                  levels:
                    description: "The number of zoom levels. Default: as many as it takes for nearly every distinct position to stand alone."
                    format: int64
                    maximum: 100.0
                    minimum: 1.0
                    nullable: true
                    type: integer
                  maxMarksPerViewport:
                    default: 1000
                    description: >-
                      The most marks that any viewport may hold. Marks are spaced further apart if
                      `layout.theta` would allow more.
                    format: int64
                    maximum: 100000.0
                    minimum: 1.0
                    type: integer
                  openOn:
                    description: |-
                      What the viewer shows first. With all, the default, it shows every row. With bulk, it leaves a few far outliers
                      out of view if they would flatten the rest; `levels` must then be left out.
                    enum:
                    - all
                    - bulk
                    - null
                    nullable: true
                    type: string
                  subtitle:
                    description: A line under the title, such as the data's source.
                    x-kubernetes-preserve-unknown-fields: true
                  theme:
                    description: light, dark, or auto (the default), which follows the reader's system.
                    enum:
                    - auto
                    - light
                    - dark
                    - null
                    nullable: true
                    type: string
                  title:
                    description: The title above the plot.
                    x-kubernetes-preserve-unknown-fields: true
                  width:
                    default: 1000
                    description: The width in pixels of the top level, and of a viewport.
                    format: int64
                    maximum: 16000.0
                    minimum: 50.0
                    type: integer
                  zoomFactor:
                    default: 2.0
                    description: How many times wider and higher each level is than the one above.
                    format: double
                    maximum: 16.0
                    minimum: 1.1
                    type: number
                type: object
              data:
                description: "Where the rows come from: a SQL query or files."
                properties:
                  connectionSecretRef:
                    description: |-
                      A Secret with the postgres:// URL of the database that `query` runs on. Left out: the plot's own database.
                      Outside Kubernetes, `--source` or SSV_SOURCE_URL gives the URL.
                    nullable: true
                    properties:
                      key:
                        default: uri
                        description: The key that holds the value.
                        maxLength: 253
                        minLength: 1
                        type: string
                      name:
                        description: The Secret's name.
                        maxLength: 253
                        minLength: 1
                        type: string
                    required:
                    - name
                    type: object
                  files:
                    description: |-
                      CSV, JSON, GeoJSON, Parquet, Arrow, Excel or zip files, as paths, folders, globs, or http(s):// and s3:// URLs.
                      Paths are relative to `volume`; outside Kubernetes, to the spec's file.
                    items:
                      type: string
                    maxItems: 10000
                    minItems: 1
                    nullable: true
                    type: array
                  keyField:
                    description: >-
                      A column that identifies rows, such as an id or a name. It is indexed, so that
                      a row can be searched for.
                    x-kubernetes-preserve-unknown-fields: true
                  parse:
                    description: |-
                      How to read the data. ssv detects every setting that is left out. If the data allows two readings, the build
                      stops and names the setting to write.
                    nullable: true
                    properties:
                      columns:
                        description: >-
                          The types of single columns. They also apply to a query, and to files that have
                          types of their own.
                        items:
                          description: The type of one column.
                          properties:
                            field:
                              description: The column.
                              x-kubernetes-preserve-unknown-fields: true
                            pattern:
                              description: "For time: a strptime pattern, such as \"%Y%m%d\", \"%Y\" for years or \"%s\" for epoch seconds."
                              maxLength: 100
                              minLength: 1
                              nullable: true
                              type: string
                            type:
                              description: number, time, boolean or text.
                              enum:
                              - number
                              - time
                              - boolean
                              - text
                              type: string
                          required:
                          - field
                          - type
                          type: object
                        maxItems: 500
                        type: array
                      dateOrder:
                        description: "How to read a date such as 01/02/03: dmy, mdy or ymd."
                        enum:
                        - dmy
                        - mdy
                        - ymd
                        - null
                        nullable: true
                        type: string
                      decimalMark:
                        description: point (1,234.5) or comma (1.234,5).
                        enum:
                        - point
                        - comma
                        - null
                        nullable: true
                        type: string
                      delimiter:
                        description: The character between the fields of a CSV file. Write "\t" for a tab.
                        maxLength: 1
                        minLength: 1
                        nullable: true
                        type: string
                      encoding:
                        description: The encoding of text files, such as utf-8, windows-1252, utf-16le or shift_jis.
                        maxLength: 40
                        minLength: 1
                        nullable: true
                        type: string
                      footerRows:
                        description: How many rows at the end of a CSV file are not data, such as totals.
                        format: int64
                        maximum: 100.0
                        minimum: 0.0
                        nullable: true
                        type: integer
                      format:
                        description: |-
                          csv (with any delimiter), json (lines or an array), parquet or arrow. Workbooks and zip archives are always
                          recognized by themselves.
                        enum:
                        - csv
                        - json
                        - parquet
                        - arrow
                        - null
                        nullable: true
                        type: string
                      headerLine:
                        description: >-
                          The line of a CSV file that names the columns, counted from 1. With 0, they are
                          column1, column2 and so on.
                        format: int64
                        maximum: 10000.0
                        minimum: 0.0
                        nullable: true
                        type: integer
                      missing:
                        description: |-
                          The cells that stand for a missing value in every column, besides empty ones. Numbers and times match by value.
                          The list replaces the default: NA, null and the like, and only in columns that are not text.
                        items:
                          x-kubernetes-preserve-unknown-fields: true
                        maxItems: 100
                        nullable: true
                        type: array
                      quoting:
                        description: |-
                          How a quoted field of a CSV file holds a quote: doubled ("") or backslash (\"). With none, a quote is an
                          ordinary character everywhere.
                        enum:
                        - doubled
                        - backslash
                        - none
                        - null
                        nullable: true
                        type: string
                      sheet:
                        description: "The sheet of a workbook. Default: the first that has the columns of both axes."
                        x-kubernetes-preserve-unknown-fields: true
                      shortRows:
                        description: Lets a CSV row end early. The fields that it lacks are missing values.
                        nullable: true
                        type: boolean
                      subheaderRows:
                        description: How many rows below the header are not data, such as a row of units.
                        format: int64
                        maximum: 100.0
                        minimum: 0.0
                        nullable: true
                        type: integer
                      timeZone:
                        description: |-
                          The zone of times that are written as text without one, such as America/Chicago. It also settles an
                          abbreviation that several zones share, such as CST. Default: UTC.
                        maxLength: 100
                        minLength: 1
                        nullable: true
                        type: string
                      twoDigitYearsFrom:
                        description: "The first of the hundred years that a two-digit year can stand for. Default: 1969."
                        format: int16
                        maximum: 9900.0
                        minimum: 0.0
                        nullable: true
                        type: integer
                    type: object
                  query:
                    description: >-
                      A PostgreSQL query. It runs in a read-only transaction, once for each build or
                      update.
                    maxLength: 262144
                    minLength: 1
                    nullable: true
                    type: string
                  updates:
                    description: >-
                      Keeps the plot up to date from what is new. With `keyField`, a row then
                      replaces the one that has its key.
                    nullable: true
                    properties:
                      cursorField:
                        description: |-
                          For a query: a column that grows whenever a row is added or changed, such as updated_at. An update reads only
                          the rows from the greatest value that it has seen.
                        x-kubernetes-preserve-unknown-fields: true
                      deletedField:
                        description: >-
                          A column that removes the row with the same `keyField` where it is true, or
                          where it holds a time.
                        x-kubernetes-preserve-unknown-fields: true
                      overlap:
                        description: |-
                          How far before that value an update starts to read, to catch rows that committed late. For a cursor of times
                          it is a duration such as 5m, and for one of numbers a number.
                        x-kubernetes-preserve-unknown-fields: true
                    type: object
                  volume:
                    description: >-
                      The volume that holds `files`. The pods that read them mount it read-only. Not
                      used outside Kubernetes.
                    nullable: true
                    properties:
                      claimName:
                        description: >-
                          A PersistentVolumeClaim. Unless several nodes can mount it at once, the pods
                          that read it share a node.
                        maxLength: 253
                        minLength: 1
                        nullable: true
                        type: string
                      configMapName:
                        description: A ConfigMap, for files of up to 1 MiB in all.
                        maxLength: 253
                        minLength: 1
                        nullable: true
                        type: string
                    type: object
                    x-kubernetes-validations:
                    - message: give exactly one of claimName and configMapName
                      rule: has(self.claimName) != has(self.configMapName)
                type: object
                x-kubernetes-validations:
                - message: give exactly one of query and files
                  rule: has(self.query) != has(self.files)
                - message: connectionSecretRef is only used with query
                  rule: has(self.query) || !has(self.connectionSecretRef)
                - message: volume is only used with files
                  rule: has(self.files) || !has(self.volume)
              database:
                default:
                  workers: 0
                  copies: 1
                  storage: 10Gi
                  keepVolumes: false
                description: The database that holds the marks. Not used outside Kubernetes.
                properties:
                  connectionSecretRef:
                    description: |-
                      A Secret with the postgres:// URL of an existing PostgreSQL or Citus coordinator. The operator then provisions
                      no database. The role must own the schema `ssv` or be able to create it.
                    nullable: true
                    properties:
                      key:
                        default: uri
                        description: The key that holds the value.
                        maxLength: 253
                        minLength: 1
                        type: string
                      name:
                        description: The Secret's name.
                        maxLength: 253
                        minLength: 1
                        type: string
                    required:
                    - name
                    type: object
                  copies:
                    default: 1
                    description: |-
                      On how many workers each block is kept. With 2, every worker needs a node of its own, and no request fails while
                      one is lost. A change starts a build.
                    format: int64
                    maximum: 2.0
                    minimum: 1.0
                    type: integer
                  image:
                    description: |-
                      The PostgreSQL image; with workers, it must have Citus. Default: the chart's `databaseImage` at the time when
                      the database first ran.
                    maxLength: 1000
                    minLength: 1
                    nullable: true
                    type: string
                  keepVolumes:
                    default: false
                    description: >-
                      Keeps the volumes when the plot is deleted. A new plot of the same name takes
                      them over.
                    type: boolean
                  nodeSelector:
                    additionalProperties:
                      type: string
                    description: The labels that a node must have to run these pods.
                    type: object
                  readOnlySecretRef:
                    description: |-
                      A Secret with a second URL of the existing database, for a role that only reads. The fetcher uses it, and so
                      does a query that has no connection of its own. Default: `connectionSecretRef`.
                    nullable: true
                    properties:
                      key:
                        default: uri
                        description: The key that holds the value.
                        maxLength: 253
                        minLength: 1
                        type: string
                      name:
                        description: The Secret's name.
                        maxLength: 253
                        minLength: 1
                        type: string
                    required:
                    - name
                    type: object
                  resources:
                    description: Each pod's requests and limits. They replace the defaults as a whole.
                    nullable: true
                    properties:
                      limits:
                        additionalProperties:
                          pattern: ^[0-9]+(\.[0-9]+)?([mkMGTP]|[KMGTP]i)?$
                          x-kubernetes-int-or-string: true
                        description: What the container may not exceed.
                        type: object
                      requests:
                        additionalProperties:
                          pattern: ^[0-9]+(\.[0-9]+)?([mkMGTP]|[KMGTP]i)?$
                          x-kubernetes-int-or-string: true
                        description: "What the scheduler sets aside, such as `{cpu: 500m, memory: 1Gi}`."
                        type: object
                    type: object
                  storage:
                    default: 10Gi
                    description: >-
                      The size of each node's volume, such as 10Gi. It can grow if the storage class
                      allows that.
                    maxLength: 20
                    type: string
                    x-kubernetes-validations:
                    - message: must be a size of at least 128Mi, such as 10Gi
                      rule: isQuantity(self) && !quantity(self).isLessThan(quantity('128Mi'))
                  storageClassName:
                    description: "The volumes' storage class. Default: the cluster's."
                    maxLength: 253
                    minLength: 1
                    nullable: true
                    type: string
                  tolerations:
                    description: The taints that these pods tolerate, written as in a pod.
                    items:
                      description: >-
                        The pod this Toleration is attached to tolerates any taint that matches the
                        triple <key,value,effect> using the matching operator <operator>.
                      properties:
                        effect:
                          description: >-
                            Effect indicates the taint effect to match. Empty means match all taint
                            effects. When specified, allowed values are NoSchedule, PreferNoSchedule and NoExecute.
                          type: string
                        key:
                          description: >-
                            Key is the taint key that the toleration applies to. Empty means match all
                            taint keys. If the key is empty, operator must be Exists; this combination means to
                            match all values and all keys.
                          type: string
                        operator:
                          description: >-
                            Operator represents a key's relationship to the value. Valid operators are
                            Exists and Equal. Defaults to Equal. Exists is equivalent to wildcard for value, so
                            that a pod can tolerate all taints of a particular category.
                          type: string
                        tolerationSeconds:
                          description: >-
                            TolerationSeconds represents the period of time the toleration (which must be
                            of effect NoExecute, otherwise this field is ignored) tolerates the taint. By
                            default, it is not set, which means tolerate the taint forever (do not evict). Zero
                            and negative values will be treated as 0 (evict immediately) by the system.
                          format: int64
                          type: integer
                        value:
                          description: >-
                            Value is the taint value the toleration matches to. If the operator is Exists,
                            the value should be empty, otherwise just a regular string.
                          type: string
                      type: object
                    maxItems: 100
                    type: array
                  workers:
                    default: 0
                    description: >-
                      The number of Citus workers. 0 is a single PostgreSQL node. A change moves the
                      marks between workers.
                    format: int64
                    maximum: 256.0
                    minimum: 0.0
                    type: integer
                type: object
                x-kubernetes-validations:
                - message: >-
                    an existing database has its own workers; leave out workers or
                    connectionSecretRef
                  rule: "!has(self.connectionSecretRef) || self.workers == 0"
                - message: two copies need at least two workers
                  rule: self.copies == 1 || self.workers >= 2
                - message: readOnlySecretRef is only used with connectionSecretRef
                  rule: has(self.connectionSecretRef) || !has(self.readOnlySecretRef)
                - message: >-
                    a plot cannot move between its own database and an existing one; delete it and
                    create it again
                  rule: has(self.connectionSecretRef) == has(oldSelf.connectionSecretRef)
                - message: storageClassName cannot change; delete the plot and create it again
                  rule: >-
                    has(self.storageClassName) == has(oldSelf.storageClassName) &&
                    (!has(self.storageClassName) || self.storageClassName == oldSelf.storageClassName)
              fetcher:
                default:
                  replicas: 1
                description: The pods that serve the plot. Not used outside Kubernetes.
                properties:
                  allowOrigins:
                    description: >-
                      The origins whose pages may call the API, such as `https://example.org`, or "*"
                      for all.
                    items:
                      maxLength: 300
                      pattern: ^(\*|https?://[\[\]A-Za-z0-9.:_-]+)$
                      type: string
                    maxItems: 100
                    type: array
                  ingress:
                    description: An Ingress in front of the fetcher. Its address becomes `status.url`.
                    nullable: true
                    properties:
                      className:
                        description: "The IngressClass. Default: the cluster's."
                        maxLength: 253
                        minLength: 1
                        nullable: true
                        type: string
                      host:
                        description: The host name, such as plots.example.org.
                        maxLength: 253
                        pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                        type: string
                      path:
                        default: /
                        description: The path that the plot is served under, such as /reddit. It needs no rewriting.
                        maxLength: 200
                        pattern: ^/([A-Za-z0-9_~-][A-Za-z0-9._~-]*/?)*$
                        type: string
                      tlsSecretName:
                        description: A Secret with the host's certificate. With it, the address is https.
                        maxLength: 253
                        minLength: 1
                        nullable: true
                        type: string
                    required:
                    - host
                    type: object
                  nodeSelector:
                    additionalProperties:
                      type: string
                    description: The labels that a node must have to run these pods.
                    type: object
                  replicas:
                    default: 1
                    description: The number of pods.
                    format: int64
                    maximum: 1000.0
                    minimum: 1.0
                    type: integer
                  resources:
                    description: Each pod's requests and limits. They replace the defaults as a whole.
                    nullable: true
                    properties:
                      limits:
                        additionalProperties:
                          pattern: ^[0-9]+(\.[0-9]+)?([mkMGTP]|[KMGTP]i)?$
                          x-kubernetes-int-or-string: true
                        description: What the container may not exceed.
                        type: object
                      requests:
                        additionalProperties:
                          pattern: ^[0-9]+(\.[0-9]+)?([mkMGTP]|[KMGTP]i)?$
                          x-kubernetes-int-or-string: true
                        description: "What the scheduler sets aside, such as `{cpu: 500m, memory: 1Gi}`."
                        type: object
                    type: object
                  tokenSecretRef:
                    description: >-
                      A Secret with bearer tokens, one a line. The API then answers only requests
                      that carry one.
                    nullable: true
                    properties:
                      key:
                        default: token
                        description: The key that holds the tokens.
                        maxLength: 253
                        minLength: 1
                        type: string
                      name:
                        description: The Secret's name.
                        maxLength: 253
                        minLength: 1
                        type: string
                    required:
                    - name
                    type: object
                  tolerations:
                    description: The taints that these pods tolerate, written as in a pod.
                    items:
                      description: >-
                        The pod this Toleration is attached to tolerates any taint that matches the
                        triple <key,value,effect> using the matching operator <operator>.
                      properties:
                        effect:
                          description: >-
                            Effect indicates the taint effect to match. Empty means match all taint
                            effects. When specified, allowed values are NoSchedule, PreferNoSchedule and NoExecute.
                          type: string
                        key:
                          description: >-
                            Key is the taint key that the toleration applies to. Empty means match all
                            taint keys. If the key is empty, operator must be Exists; this combination means to
                            match all values and all keys.
                          type: string
                        operator:
                          description: >-
                            Operator represents a key's relationship to the value. Valid operators are
                            Exists and Equal. Defaults to Equal. Exists is equivalent to wildcard for value, so
                            that a pod can tolerate all taints of a particular category.
                          type: string
                        tolerationSeconds:
                          description: >-
                            TolerationSeconds represents the period of time the toleration (which must be
                            of effect NoExecute, otherwise this field is ignored) tolerates the taint. By
                            default, it is not set, which means tolerate the taint forever (do not evict). Zero
                            and negative values will be treated as 0 (evict immediately) by the system.
                          format: int64
                          type: integer
                        value:
                          description: >-
                            Value is the taint value the toleration matches to. If the operator is Exists,
                            the value should be empty, otherwise just a regular string.
                          type: string
                      type: object
                    maxItems: 100
                    type: array
                type: object
              layout:
                description: Where each row stands, and which rows show first.
                properties:
                  importance:
                    description: "Which rows represent their clusters, and so show on the upper levels. Left out: an arbitrary but fixed choice."
                    nullable: true
                    properties:
                      field:
                        description: "The column to rank by: numbers, times or text. Rows without a value rank last."
                        x-kubernetes-preserve-unknown-fields: true
                      order:
                        default: desc
                        description: With desc, the greatest value is the most important. With asc, the least is.
                        enum:
                        - asc
                        - desc
                        type: string
                    required:
                    - field
                    type: object
                  placement:
                    default: representative
                    description: |-
                      With representative, a mark stands on its most important row, which suits labels and cards. With grid, a mark
                      holds the rows of one cell and stands at its centre, so that counts can be compared. The grid needs a whole
                      `config.zoomFactor`.
                    enum:
                    - representative
                    - grid
                    type: string
                  theta:
                    description: |-
                      The least distance between two marks, in mark boxes. At 1, marks never overlap. At 0, only
                      `config.maxMarksPerViewport` keeps them apart. Default: 0 for heatmap and contour, otherwise 1.
                    format: double
                    maximum: 1.0
                    minimum: 0.0
                    nullable: true
                    type: number
                  xAxis:
                    description: The horizontal axis.
                    properties:
                      extent:
                        description: |-
                          The two ends of the axis, as numbers or ISO 8601 times. High to low flips the axis. Rows outside are skipped
                          and counted. Default: the column's least and greatest values.
                        items:
                          x-kubernetes-preserve-unknown-fields: true
                        maxItems: 2
                        minItems: 2
                        nullable: true
                        type: array
                      field:
                        description: "The column that gives the position: numbers or times."
                        x-kubernetes-preserve-unknown-fields: true
                      format:
                        description: A d3-format specifier for the ticks; on a time axis, a d3-time-format one.
                        nullable: true
                        type: string
                      scale:
                        description: |-
                          linear, log, time or mercator. Default: time for a column of times, otherwise linear. With time, numbers are
                          epoch milliseconds. With mercator on either axis, x is longitude and y latitude, in degrees.
                        enum:
                        - linear
                        - log
                        - time
                        - mercator
                        - null
                        nullable: true
                        type: string
                      title:
                        description: "The axis's title. Default: the field's name."
                        x-kubernetes-preserve-unknown-fields: true
                    required:
                    - field
                    type: object
                  yAxis:
                    description: The vertical axis. It grows upward.
                    properties:
                      extent:
                        description: |-
                          The two ends of the axis, as numbers or ISO 8601 times. High to low flips the axis. Rows outside are skipped
                          and counted. Default: the column's least and greatest values.
                        items:
                          x-kubernetes-preserve-unknown-fields: true
                        maxItems: 2
                        minItems: 2
                        nullable: true
                        type: array
                      field:
                        description: "The column that gives the position: numbers or times."
                        x-kubernetes-preserve-unknown-fields: true
                      format:
                        description: A d3-format specifier for the ticks; on a time axis, a d3-time-format one.
                        nullable: true
                        type: string
                      scale:
                        description: |-
                          linear, log, time or mercator. Default: time for a column of times, otherwise linear. With time, numbers are
                          epoch milliseconds. With mercator on either axis, x is longitude and y latitude, in degrees.
                        enum:
                        - linear
                        - log
                        - time
                        - mercator
                        - null
                        nullable: true
                        type: string
                      title:
                        description: "The axis's title. Default: the field's name."
                        x-kubernetes-preserve-unknown-fields: true
                    required:
                    - field
                    type: object
                required:
                - xAxis
                - yAxis
                type: object
              marks:
                default:
                  cluster:
                    mode: circle
                    aggregate:
                      dimensions: []
                      measures: []
                    config: {}
                  density:
                    show: true
                description: How clusters of rows are drawn, and what hovering over one shows.
                properties:
                  cluster:
                    default:
                      mode: circle
                      aggregate:
                        dimensions: []
                        measures: []
                      config: {}
                    description: The mark that stands for each cluster.
                    properties:
                      aggregate:
                        default:
                          dimensions: []
                          measures: []
                        description: What is computed over each cluster's rows, besides their count.
                        properties:
                          dimensions:
                            default: []
                            description: Columns that divide a cluster's rows into groups, such as a pie's slices.
                            items:
                              description: >-
                                A column that divides a cluster's rows into groups. A missing value is a group
                                of its own.
                              properties:
                                as:
                                  description: "The dimension's name in filters and columns. Default: the field's name."
                                  x-kubernetes-preserve-unknown-fields: true
                                bin:
                                  description: Groups numbers into bins. A bin's key is its lower edge.
                                  nullable: true
                                  properties:
                                    step:
                                      description: The width of a bin. The edges are its multiples.
                                      format: double
                                      type: number
                                  required:
                                  - step
                                  type: object
                                domain:
                                  description: The values in the order of the legend. Other values are still counted.
                                  items:
                                    x-kubernetes-preserve-unknown-fields: true
                                  maxItems: 1000
                                  nullable: true
                                  type: array
                                field:
                                  description: The column to group by.
                                  x-kubernetes-preserve-unknown-fields: true
                                timeUnit:
                                  description: |-
                                    Groups times into periods, whose key is their start: year, quarter, month, week (from Monday), day or hour. Or
                                    into a cycle: weekday (1 is Monday, 7 is Sunday) or hourOfDay (0 to 23).
                                  enum:
                                  - year
                                  - quarter
                                  - month
                                  - week
                                  - day
                                  - hour
                                  - weekday
                                  - hourOfDay
                                  - null
                                  nullable: true
                                  type: string
                                timeZone:
                                  description: "The zone whose clocks `timeUnit` follows, such as America/Chicago. Default: UTC."
                                  maxLength: 100
                                  minLength: 1
                                  nullable: true
                                  type: string
                                title:
                                  description: "The legend's title. Default: the dimension's name."
                                  x-kubernetes-preserve-unknown-fields: true
                                top:
                                  description: Keeps this many of the commonest values, and makes one group of all others.
                                  format: int64
                                  maximum: 1000.0
                                  minimum: 1.0
                                  nullable: true
                                  type: integer
                              required:
                              - field
                              type: object
                            maxItems: 8
                            type: array
                          measures:
                            default: []
                            description: Statistics of the whole cluster and of each group.
                            items:
                              description: A statistic of one column. It ignores missing values, as SQL does.
                              properties:
                                extent:
                                  description: "The range of the measure's scale, such as a radar's spoke. Default: its range on the level shown."
                                  items:
                                    format: double
                                    type: number
                                  maxItems: 2
                                  minItems: 2
                                  nullable: true
                                  type: array
                                field:
                                  description: "A column of numbers or times. For count: any column, or \"*\" for all rows."
                                  x-kubernetes-preserve-unknown-fields: true
                                function:
                                  description: count, sum, avg, min, max, or sqrsum (the sum of squares).
                                  enum:
                                  - count
                                  - sum
                                  - avg
                                  - min
                                  - max
                                  - sqrsum
                                  type: string
                                title:
                                  description: "The name shown to readers. Default: made from the function and the field."
                                  x-kubernetes-preserve-unknown-fields: true
                              required:
                              - field
                              - function
                              type: object
                            maxItems: 64
                            type: array
                        type: object
                      config:
                        default: {}
                        description: The mark's size and look.
                        properties:
                          bandwidth:
                            description: |-
                              For heatmap and contour: the standard deviation of the smoothing, in pixels. Default: from 4 to 18, and less the
                              more rows are in view.
                            format: double
                            maximum: 200.0
                            minimum: 2.0
                            nullable: true
                            type: number
                          colorField:
                            description: "For the dot mode: the column that colours a dot."
                            x-kubernetes-preserve-unknown-fields: true
                          colorScheme:
                            description: |-
                              The colours for quantities: ocean, ember, viridis, magma or cividis. Default: ember for heatmap, otherwise
                              ocean.
                            enum:
                            - ocean
                            - ember
                            - viridis
                            - magma
                            - cividis
                            - null
                            nullable: true
                            type: string
                          colors:
                            description: |-
                              CSS colours for the categories, in the legend's order. The first is also the colour of plain marks. Default: 40
                              colours, of which the first eight are safe for colour-blind readers. If there are more categories than colours,
                              the smallest are shown as "Other".
                            items:
                              type: string
                            maxItems: 64
                            type: array
                          height:
                            description: The height of the mark's box in pixels. Every mode has a default.
                            format: int64
                            maximum: 4000.0
                            minimum: 1.0
                            nullable: true
                            type: integer
                          innerRadius:
                            description: |-
                              For the pie mode: the radius of the hole, as a fraction of the pie's. Below 0.4 the pie has no number. Default:
                              0.62, or more where a small pie needs room for its number.
                            format: double
                            maximum: 0.95
                            minimum: 0.0
                            nullable: true
                            type: number
                          labelField:
                            description: "For the text mode: the column whose value labels a mark."
                            x-kubernetes-preserve-unknown-fields: true
                          opacity:
                            description: "The opacity of the marks. Default: 1."
                            format: double
                            maximum: 1.0
                            minimum: 0.05
                            nullable: true
                            type: number
                          showCount:
                            description: |-
                              Whether a mark is labelled with its number of rows. Default: true, except for dot, heatmap and contour, which
                              have no label.
                            nullable: true
                            type: boolean
                          sizeField:
                            description: "For the dot mode: the column of numbers that sizes a dot."
                            x-kubernetes-preserve-unknown-fields: true
                          width:
                            description: The width of the mark's box in pixels. Every mode has a default.
                            format: int64
                            maximum: 4000.0
                            minimum: 1.0
                            nullable: true
                            type: integer
                        type: object
                      custom:
                        description: "For the custom mode: a JavaScript function `(context, mark) => …` that draws one mark on a canvas."
                        maxLength: 262144
                        minLength: 1
                        nullable: true
                        type: string
                      fields:
                        description: |-
                          More columns to keep with each row, for custom renderers and API clients. Columns that the spec names
                          elsewhere are always kept.
                        items:
                          x-kubernetes-preserve-unknown-fields: true
                        maxItems: 200
                        type: array
                      mode:
                        default: circle
                        description: |-
                          The kind of mark: circle, dot, heatmap, contour, radar, pie, text, custom or points. With points, only the
                          density is drawn, and hovering shows its rows.
                        enum:
                        - circle
                        - dot
                        - heatmap
                        - contour
                        - radar
                        - pie
                        - text
                        - custom
                        - points
                        type: string
                    type: object
                  density:
                    default:
                      show: true
                    description: The picture of every row that lies under the marks.
                    properties:
                      colorBy:
                        description: |-
                          What colours the density: count, dimension or measure. Default: the dimension or the measure, if one is written
                          here. Otherwise heatmap and contour use their measure and other modes their first dimension, and without one it
                          is the count.
                        enum:
                        - count
                        - dimension
                        - measure
                        - null
                        nullable: true
                        type: string
                      colorScheme:
                        description: |-
                          The colours for counts and the measure. Default: `cluster.config.colorScheme`. A count under solid marks is grey
                          unless this is set.
                        enum:
                        - ocean
                        - ember
                        - viridis
                        - magma
                        - cividis
                        - null
                        nullable: true
                        type: string
                      colors:
                        description: "CSS colours for the classes, in the legend's order. Default: `cluster.config.colors`."
                        items:
                          type: string
                        maxItems: 64
                        type: array
                      dimension:
                        description: "The dimension whose classes colour it, one of `cluster.aggregate.dimensions`. Default: the first."
                        x-kubernetes-preserve-unknown-fields: true
                      measure:
                        description: |-
                          The statistic that the build keeps for each cell. It need not be one of `cluster.aggregate.measures`.
                          Default: for heatmap and contour the first of those, otherwise none.
                        nullable: true
                        properties:
                          extent:
                            description: "The range of the measure's scale, such as a radar's spoke. Default: its range on the level shown."
                            items:
                              format: double
                              type: number
                            maxItems: 2
                            minItems: 2
                            nullable: true
                            type: array
                          field:
                            description: "A column of numbers or times. For count: any column, or \"*\" for all rows."
                            x-kubernetes-preserve-unknown-fields: true
                          function:
                            description: count, sum, avg, min, max, or sqrsum (the sum of squares).
                            enum:
                            - count
                            - sum
                            - avg
                            - min
                            - max
                            - sqrsum
                            type: string
                          title:
                            description: "The name shown to readers. Default: made from the function and the field."
                            x-kubernetes-preserve-unknown-fields: true
                        required:
                        - field
                        - function
                        type: object
                      opacity:
                        description: "The opacity of the density. Default: 0.7 under solid marks, otherwise 1."
                        format: double
                        maximum: 1.0
                        minimum: 0.05
                        nullable: true
                        type: number
                      show:
                        default: true
                        description: Whether the viewer draws it. The API serves it either way.
                        type: boolean
                    type: object
                  hover:
                    description: What the pointer reveals about a mark.
                    nullable: true
                    properties:
                      boundary:
                        description: "The outline of the cluster's rows: convexHull or bbox."
                        enum:
                        - convexHull
                        - bbox
                        - null
                        nullable: true
                        type: string
                      rankList:
                        description: The cluster's most important rows.
                        nullable: true
                        properties:
                          custom:
                            description: >-
                              A JavaScript function `(context, mark) => …` that draws one row on a canvas, in
                              place of the table.
                            maxLength: 262144
                            minLength: 1
                            nullable: true
                            type: string
                          fields:
                            default: []
                            description: "The columns to show. Default: those that the spec names elsewhere."
                            items:
                              x-kubernetes-preserve-unknown-fields: true
                            maxItems: 200
                            type: array
                          height:
                            description: "The height in pixels of a row drawn by `custom`. Default: 80."
                            format: int64
                            maximum: 1000.0
                            minimum: 1.0
                            nullable: true
                            type: integer
                          orientation:
                            description: "How the rows drawn by `custom` line up: vertical (the default) or horizontal."
                            enum:
                            - vertical
                            - horizontal
                            - null
                            nullable: true
                            type: string
                          topK:
                            default: 3
                            description: How many rows are listed.
                            format: int64
                            maximum: 100.0
                            minimum: 1.0
                            type: integer
                          width:
                            description: "The width in pixels of a row drawn by `custom`. Default: 200."
                            format: int64
                            maximum: 1000.0
                            minimum: 1.0
                            nullable: true
                            type: integer
                        type: object
                    type: object
                type: object
              pods:
                default: {}
                description: What the plot's pods have in common. Not used outside Kubernetes.
                properties:
                  annotations:
                    additionalProperties:
                      type: string
                    description: More annotations for every pod, such as those that a service mesh reads.
                    type: object
                  caSecretRef:
                    description: >-
                      A Secret whose key `ca.crt` holds more certificate authorities to trust, for
                      URLs with `sslmode=verify-full`.
                    nullable: true
                    properties:
                      name:
                        description: The Secret's name.
                        maxLength: 253
                        minLength: 1
                        type: string
                    required:
                    - name
                    type: object
                  image:
                    description: "The image of the build and fetcher pods. Default: the operator's own."
                    maxLength: 1000
                    minLength: 1
                    nullable: true
                    type: string
                  imagePullSecrets:
                    description: The Secrets to pull images with.
                    items:
                      description: A Secret in the plot's namespace.
                      properties:
                        name:
                          description: The Secret's name.
                          maxLength: 253
                          minLength: 1
                          type: string
                      required:
                      - name
                      type: object
                    maxItems: 20
                    type: array
                  labels:
                    additionalProperties:
                      type: string
                    description: >-
                      More labels for every pod. Where the operator sets the same label, its value
                      wins.
                    type: object
                  runAsUser:
                    description: |-
                      The user and group id of every pod. Default: 999 for the database and 65532 for the others, or on OpenShift the
                      id that the cluster assigns.
                    format: int64
                    maximum: 2147483647.0
                    minimum: 1.0
                    nullable: true
                    type: integer
                  serviceAccountName:
                    description: The pods' service account. Its API token is never mounted.
                    maxLength: 253
                    minLength: 1
                    nullable: true
                    type: string
                type: object
                x-kubernetes-validations:
                - message: >-
                    runAsUser cannot change, because that user owns the database's files; delete
                    the plot and create it again
                  rule: >-
                    has(self.runAsUser) == has(oldSelf.runAsUser) && (!has(self.runAsUser) ||
                    self.runAsUser == oldSelf.runAsUser)
              suspend:
                default: false
                description: >-
                  Makes the operator leave the plot as it is. Its pods keep running, and no build
                  or phase starts.
                type: boolean
            required:
            - data
            - layout
            type: object
            x-kubernetes-validations:
            - fieldPath: .marks.cluster.custom
              message: the custom mode needs a function that draws a mark
              rule: self.marks.cluster.mode != 'custom' || has(self.marks.cluster.custom)
            - fieldPath: .config.zoomFactor
              message: "must be a whole number with spec.layout.placement: grid, which cuts each cell by it"
              rule: >-
                self.layout.placement != 'grid' || double(int(self.config.zoomFactor)) ==
                double(self.config.zoomFactor)
          status:
            default:
              observedGeneration: -1
            description: What the operator last saw.
            nullable: true
            properties:
              cancelledBuild:
                description: The id of a cancelled or failed build whose tables are yet to be dropped.
                nullable: true
                type: string
              conditions:
                description: >-
                  Ready, Reconciling and Stalled, as kstatus reads them, and Serving, which is
                  true while a fetcher is ready.
                items:
                  description: >-
                    Condition contains details for one aspect of the current state of this API
                    Resource.
                  properties:
                    lastTransitionTime:
                      description: >-
                        lastTransitionTime is the last time the condition transitioned from one status
                        to another. This should be when the underlying condition changed.  If that is not
                        known, then using the time when the API field changed is acceptable.
                      format: date-time
                      type: string
                    message:
                      description: >-
                        message is a human readable message indicating details about the transition.
                        This may be an empty string.
                      type: string
                    observedGeneration:
                      description: >-
                        observedGeneration represents the .metadata.generation that the condition was
                        set based upon. For instance, if .metadata.generation is currently 12, but the
                        .status.conditions[x].observedGeneration is 9, the condition is out of date with
                        respect to the current state of the instance.
                      format: int64
                      type: integer
                    reason:
                      description: >-
                        reason contains a programmatic identifier indicating the reason for the
                        condition's last transition. Producers of specific condition types may define expected
                        values and meanings for this field, and whether the values are considered a
                        guaranteed API. The value should be a CamelCase string. This field may not be empty.
                      type: string
                    status:
                      description: status of the condition, one of True, False, Unknown.
                      type: string
                    type:
                      description: type of condition in CamelCase or in foo.example.com/CamelCase.
                      type: string
                  required:
                  - lastTransitionTime
                  - message
                  - reason
                  - status
                  - type
                  type: object
                type: array
                x-kubernetes-list-map-keys:
                - type
                x-kubernetes-list-type: map
              dataTime:
                description: "How fresh the plot is: the start of the last build or update that succeeded, even if it found nothing new."
                format: date-time
                nullable: true
                type: string
              database:
                description: The plot's own database, as it was last made ready.
                nullable: true
                properties:
                  image:
                    default: ""
                    description: The image that its pods run.
                    type: string
                  storage:
                    default: ""
                    description: The size that every node's claim asks for.
                    maxLength: 20
                    type: string
                  workers:
                    default: 0
                    description: The workers that are registered.
                    format: int64
                    minimum: 0.0
                    type: integer
                type: object
              lastUpdate:
                description: The update that ended last, if one has since the last build.
                nullable: true
                properties:
                  changes:
                    description: What it read, and what it did with that.
                    nullable: true
                    properties:
                      added:
                        default: 0
                        description: How many rows the plot gained.
                        format: int64
                        minimum: 0.0
                        type: integer
                      deleted:
                        default: 0
                        description: How many rows the plot lost.
                        format: int64
                        minimum: 0.0
                        type: integer
                      filesRead:
                        default: 0
                        description: How many new files those came from; 0 for a query.
                        format: int64
                        minimum: 0.0
                        type: integer
                      replaced:
                        default: 0
                        description: How many rows took the place of one with the same key.
                        format: int64
                        minimum: 0.0
                        type: integer
                      rowsRead:
                        default: 0
                        description: How many rows it read that no earlier update had read.
                        format: int64
                        minimum: 0.0
                        type: integer
                    type: object
                  delay:
                    description: "While it runs: what is holding it up, if anything is."
                    nullable: true
                    type: string
                  endTime:
                    description: When it ended.
                    format: date-time
                    nullable: true
                    type: string
                  failure:
                    description: Why it failed.
                    nullable: true
                    properties:
                      message:
                        description: The field to change, and the cause.
                        type: string
                      reason:
                        description: The kind of cause. It is also the reason of the Stalled condition.
                        enum:
                        - InvalidSpec
                        - BadInput
                        - BuildFailed
                        - OutOfMemory
                        - DiskFull
                        - ImageUnavailable
                        - MissingReference
                        - Unschedulable
                        - ClaimUnbound
                        - Crashing
                        - Refused
                        - NameTaken
                        - DataLost
                        type: string
                    required:
                    - message
                    - reason
                    type: object
                  generation:
                    default: 0
                    description: The generation of the spec that started it.
                    format: int64
                    type: integer
                  id:
                    default: ""
                    description: The update's name in its Job's name.
                    type: string
                  needsBuild:
                    description: Why it left the work to a build, which reads the whole source.
                    nullable: true
                    type: string
                  refresh:
                    description: The value of the annotation `scatterplot.dev/refresh` when it started.
                    nullable: true
                    type: string
                  secrets:
                    description: A hash of the versions that the spec's Secrets had when it started.
                    nullable: true
                    type: string
                  settings:
                    default: ""
                    description: A hash of the fields that shape its Job.
                    type: string
                  startTime:
                    description: When its Job was created.
                    format: date-time
                    nullable: true
                    type: string
                type: object
              levels:
                description: The served build's zoom levels.
                format: int64
                maximum: 255.0
                minimum: 0.0
                nullable: true
                type: integer
              message:
                description: "What the plot is doing or waiting for. When it is stalled: the field to change, and the cause."
                nullable: true
                type: string
              nextBuildTime:
                description: When the next build or update starts by itself, on the schedule or as a retry.
                format: date-time
                nullable: true
                type: string
              observedGeneration:
                default: 0
                description: >-
                  The generation of the spec that this status describes; -1 until the operator
                  has seen the plot.
                format: int64
                type: integer
              pendingBuild:
                description: The build that is running or has failed. It has the fields of `servedBuild`.
                nullable: true
                properties:
                  cause:
                    description: Why it was started.
                    nullable: true
                    type: string
                  copied:
                    default: false
                    description: Whether it wrote every block to two workers.
                    type: boolean
                  distributed:
                    default: false
                    description: Whether it was spread over workers.
                    type: boolean
                  endTime:
                    description: When it was published, or failed.
                    format: date-time
                    nullable: true
                    type: string
                  failure:
                    description: Why it failed.
                    nullable: true
                    properties:
                      message:
                        description: The field to change, and the cause.
                        type: string
                      reason:
                        description: The kind of cause. It is also the reason of the Stalled condition.
                        enum:
                        - InvalidSpec
                        - BadInput
                        - BuildFailed
                        - OutOfMemory
                        - DiskFull
                        - ImageUnavailable
                        - MissingReference
                        - Unschedulable
                        - ClaimUnbound
                        - Crashing
                        - Refused
                        - NameTaken
                        - DataLost
                        type: string
                    required:
                    - message
                    - reason
                    type: object
                  generation:
                    default: 0
                    description: The generation of the spec that started it.
                    format: int64
                    type: integer
                  id:
                    default: ""
                    description: |-
                      The build's name in the database, in its Jobs' names and in the HTTP API. An update that finds something new
                      changes it, along with `rows`, `levels`, `skipped` and `endTime`.
                    type: string
                  lacksCopies:
                    default: false
                    description: >-
                      Whether some of those copies have since been lost, or moved. A new build then
                      makes them again.
                    type: boolean
                  lacksDensityMeasure:
                    default: false
                    description: >-
                      Whether its density has no measure. An edit that needs one then starts a new
                      build.
                    type: boolean
                  levels:
                    description: Its zoom levels.
                    format: int64
                    maximum: 255.0
                    minimum: 0.0
                    nullable: true
                    type: integer
                  phases:
                    description: The phases that have started, in order.
                    items:
                      description: The progress of one phase of a build.
                      properties:
                        name:
                          default: ""
                          description: ingest, partition, cluster, merge or index.
                          type: string
                        pods:
                          default: 0
                          description: The pods that share the phase.
                          format: int64
                          minimum: 0.0
                          type: integer
                        podsDone:
                          default: 0
                          description: The pods that have done their share.
                          format: int64
                          minimum: 0.0
                          type: integer
                        seconds:
                          description: How long the phase took, once it is done.
                          format: int64
                          minimum: 0.0
                          nullable: true
                          type: integer
                      type: object
                    type: array
                  rebuild:
                    description: The value of the annotation `scatterplot.dev/rebuild` when it started.
                    nullable: true
                    type: string
                  recipe:
                    default: ""
                    description: A hash of the fields that decide its marks and the database they are in.
                    type: string
                  refresh:
                    description: The value of the annotation `scatterplot.dev/refresh` when it started.
                    nullable: true
                    type: string
                  rows:
                    description: How many rows it shows.
                    format: int64
                    minimum: 0.0
                    nullable: true
                    type: integer
                  secrets:
                    description: A hash of the versions that the spec's Secrets had when it started.
                    nullable: true
                    type: string
                  settings:
                    default: ""
                    description: A hash of the fields that shape its Jobs.
                    type: string
                  skipped:
                    additionalProperties:
                      format: int64
                      minimum: 0.0
                      type: integer
                    description: How many rows it left out, by reason.
                    type: object
                  startTime:
                    description: When its first Job was created.
                    format: date-time
                    nullable: true
                    type: string
                type: object
              pendingUpdate:
                description: The update that is running. It has the fields of `lastUpdate`.
                nullable: true
                properties:
                  changes:
                    description: What it read, and what it did with that.
                    nullable: true
                    properties:
                      added:
                        default: 0
                        description: How many rows the plot gained.
                        format: int64
                        minimum: 0.0
                        type: integer
                      deleted:
                        default: 0
                        description: How many rows the plot lost.
                        format: int64
                        minimum: 0.0
                        type: integer
                      filesRead:
                        default: 0
                        description: How many new files those came from; 0 for a query.
                        format: int64
                        minimum: 0.0
                        type: integer
                      replaced:
                        default: 0
                        description: How many rows took the place of one with the same key.
                        format: int64
                        minimum: 0.0
                        type: integer
                      rowsRead:
                        default: 0
                        description: How many rows it read that no earlier update had read.
                        format: int64
                        minimum: 0.0
                        type: integer
                    type: object
                  delay:
                    description: "While it runs: what is holding it up, if anything is."
                    nullable: true
                    type: string
                  endTime:
                    description: When it ended.
                    format: date-time
                    nullable: true
                    type: string
                  failure:
                    description: Why it failed.
                    nullable: true
                    properties:
                      message:
                        description: The field to change, and the cause.
                        type: string
                      reason:
                        description: The kind of cause. It is also the reason of the Stalled condition.
                        enum:
                        - InvalidSpec
                        - BadInput
                        - BuildFailed
                        - OutOfMemory
                        - DiskFull
                        - ImageUnavailable
                        - MissingReference
                        - Unschedulable
                        - ClaimUnbound
                        - Crashing
                        - Refused
                        - NameTaken
                        - DataLost
                        type: string
                    required:
                    - message
                    - reason
                    type: object
                  generation:
                    default: 0
                    description: The generation of the spec that started it.
                    format: int64
                    type: integer
                  id:
                    default: ""
                    description: The update's name in its Job's name.
                    type: string
                  needsBuild:
                    description: Why it left the work to a build, which reads the whole source.
                    nullable: true
                    type: string
                  refresh:
                    description: The value of the annotation `scatterplot.dev/refresh` when it started.
                    nullable: true
                    type: string
                  secrets:
                    description: A hash of the versions that the spec's Secrets had when it started.
                    nullable: true
                    type: string
                  settings:
                    default: ""
                    description: A hash of the fields that shape its Job.
                    type: string
                  startTime:
                    description: When its Job was created.
                    format: date-time
                    nullable: true
                    type: string
                type: object
              phase:
                description: What the plot is doing, in a word.
                enum:
                - Pending
                - Provisioning
                - Scaling
                - Recovering
                - Ingesting
                - Partitioning
                - Clustering
                - Merging
                - Indexing
                - Cancelling
                - Deploying
                - Ready
                - Stalled
                - Suspended
                - null
                nullable: true
                type: string
              rows:
                description: How many rows the served build shows.
                format: int64
                minimum: 0.0
                nullable: true
                type: integer
              servedBuild:
                description: The build that the fetcher serves.
                nullable: true
                properties:
                  cause:
                    description: Why it was started.
                    nullable: true
                    type: string
                  copied:
                    default: false
                    description: Whether it wrote every block to two workers.
                    type: boolean
                  distributed:
                    default: false
                    description: Whether it was spread over workers.
                    type: boolean
                  endTime:
                    description: When it was published, or failed.
                    format: date-time
                    nullable: true
                    type: string
                  failure:
                    description: Why it failed.
                    nullable: true
                    properties:
                      message:
                        description: The field to change, and the cause.
                        type: string
                      reason:
                        description: The kind of cause. It is also the reason of the Stalled condition.
                        enum:
                        - InvalidSpec
                        - BadInput
                        - BuildFailed
                        - OutOfMemory
                        - DiskFull
                        - ImageUnavailable
                        - MissingReference
                        - Unschedulable
                        - ClaimUnbound
                        - Crashing
                        - Refused
                        - NameTaken
                        - DataLost
                        type: string
                    required:
                    - message
                    - reason
                    type: object
                  generation:
                    default: 0
                    description: The generation of the spec that started it.
                    format: int64
                    type: integer
                  id:
                    default: ""
                    description: |-
                      The build's name in the database, in its Jobs' names and in the HTTP API. An update that finds something new
                      changes it, along with `rows`, `levels`, `skipped` and `endTime`.
                    type: string
                  lacksCopies:
                    default: false
                    description: >-
                      Whether some of those copies have since been lost, or moved. A new build then
                      makes them again.
                    type: boolean
                  lacksDensityMeasure:
                    default: false
                    description: >-
                      Whether its density has no measure. An edit that needs one then starts a new
                      build.
                    type: boolean
                  levels:
                    description: Its zoom levels.
                    format: int64
                    maximum: 255.0
                    minimum: 0.0
                    nullable: true
                    type: integer
                  phases:
                    description: The phases that have started, in order.
                    items:
                      description: The progress of one phase of a build.
                      properties:
                        name:
                          default: ""
                          description: ingest, partition, cluster, merge or index.
                          type: string
                        pods:
                          default: 0
                          description: The pods that share the phase.
                          format: int64
                          minimum: 0.0
                          type: integer
                        podsDone:
                          default: 0
                          description: The pods that have done their share.
                          format: int64
                          minimum: 0.0
                          type: integer
                        seconds:
                          description: How long the phase took, once it is done.
                          format: int64
                          minimum: 0.0
                          nullable: true
                          type: integer
                      type: object
                    type: array
                  rebuild:
                    description: The value of the annotation `scatterplot.dev/rebuild` when it started.
                    nullable: true
                    type: string
                  recipe:
                    default: ""
                    description: A hash of the fields that decide its marks and the database they are in.
                    type: string
                  refresh:
                    description: The value of the annotation `scatterplot.dev/refresh` when it started.
                    nullable: true
                    type: string
                  rows:
                    description: How many rows it shows.
                    format: int64
                    minimum: 0.0
                    nullable: true
                    type: integer
                  secrets:
                    description: A hash of the versions that the spec's Secrets had when it started.
                    nullable: true
                    type: string
                  settings:
                    default: ""
                    description: A hash of the fields that shape its Jobs.
                    type: string
                  skipped:
                    additionalProperties:
                      format: int64
                      minimum: 0.0
                      type: integer
                    description: How many rows it left out, by reason.
                    type: object
                  startTime:
                    description: When its first Job was created.
                    format: date-time
                    nullable: true
                    type: string
                type: object
              url:
                description: "Where the fetcher answers: at its Ingress, or else inside the cluster."
                nullable: true
                type: string
            type: object
        required:
        - spec
        title: ScalableScatterplot
        type: object
        x-kubernetes-validations:
        - fieldPath: .spec.database.storage
          message: >-
            volumes cannot shrink; keep at least status.database.storage, or delete the
            plot and create it again
          rule: "!has(oldSelf.status) || !has(oldSelf.status.database) || self.spec.database.storage == oldSelf.spec.database.storage || !quantity(self.spec.database.storage).isLessThan(quantity(oldSelf.status.database.storage))"
    served: true
    storage: true
    subresources:
      status: {}
