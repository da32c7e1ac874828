apiVersion: v2
name: ssv-operator
description: Builds and serves zoomable scatterplots of millions to billions of rows
type: application
version: 0.2.0
appVersion: 0.2.0
# Jobs need podFailurePolicy.
kubeVersion: ">=1.31.0-0"
