# Builds a release from a tag. CONTRIBUTING.md gives the steps, and the settings that this reads.
name: Release

on:
  push:
    tags: ["v[0-9]*"]

permissions:
  contents: read

defaults:
  run:
    # Naming the shell also turns on pipefail.
    shell: bash

env:
  IMAGE_REPOSITORY: ${{ vars.IMAGE_REPOSITORY }}

jobs:
  version:
    runs-on: ubuntu-24.04
    outputs:
      version: ${{ steps.check.outputs.version }}
    steps:
      - uses: actions/checkout@v4
      - name: Check that the tag, the crates and the chart agree
        id: check
        run: |
          version=${GITHUB_REF_NAME#v}
          require() { grep --quiet --line-regexp --fixed-strings "$2" "$1" || { echo "::error::$1 lacks the line $2"; exit 1; }; }
          require Cargo.toml "version = \"$version\""
          require charts/ssv-operator/Chart.yaml "version: $version"
          require charts/ssv-operator/Chart.yaml "appVersion: $version"
          echo "version=$version" >>"$GITHUB_OUTPUT"

  program:
    needs: version
    strategy:
      matrix:
        include:
          - {arch: amd64, runner: ubuntu-24.04}
          - {arch: arm64, runner: ubuntu-24.04-arm}
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 60
    env:
      NAME: ssv-${{ needs.version.outputs.version }}-linux-${{ matrix.arch }}
    steps:
      - uses: actions/checkout@v4
      # The manylinux container has an old glibc, so the program also runs on older systems.
      - uses: PyO3/maturin-action@v1
        with:
          rust-toolchain: "1.95"
          manylinux: "2_28"
          before-script-linux: dnf module install --assumeyes nodejs:22
          args: --release --locked --out dist
      # The container's root may own dist, so nothing more is written there.
      - name: Take the program out of the wheel, and try it
        run: |
          unzip -j dist/*.whl '*.data/scripts/ssv' -d "$NAME"
          cp LICENSE "$NAME"
          "$NAME/ssv" build examples/cities.yaml
          tar --create --gzip --file "$NAME.tar.gz" "$NAME"
          cp dist/*.whl .
      - uses: actions/upload-artifact@v4
        with:
          name: program-${{ matrix.arch }}
          path: |
            ./*.whl
            ./*.tar.gz
          if-no-files-found: error

  image:
    needs: version
    strategy:
      matrix:
        include:
          - {arch: amd64, runner: ubuntu-24.04}
          - {arch: arm64, runner: ubuntu-24.04-arm}
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 60
    env:
      VERSION: ${{ needs.version.outputs.version }}
      ARCH: ${{ matrix.arch }}
    steps:
      - uses: actions/checkout@v4
      - run: |
          docker build --tag "ssv:$VERSION" .
          docker run --rm "ssv:$VERSION" --version
          docker save "ssv:$VERSION" | gzip >"ssv-$VERSION-image-$ARCH.tar.gz"
      - uses: actions/upload-artifact@v4
        with:
          name: image-${{ matrix.arch }}
          path: "*.tar.gz"
          if-no-files-found: error

  chart:
    needs: version
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
      - if: env.IMAGE_REPOSITORY != ''
        run: yq --inplace '.image.repository = strenv(IMAGE_REPOSITORY)' charts/ssv-operator/values.yaml
      - run: |
          cp LICENSE charts/ssv-operator
          helm package charts/ssv-operator
      - uses: actions/upload-artifact@v4
        with:
          name: chart
          path: "*.tgz"
          if-no-files-found: error

  publish:
    needs: [version, program, image, chart]
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    env:
      VERSION: ${{ needs.version.outputs.version }}
    steps:
      - uses: actions/download-artifact@v4
        with: {merge-multiple: true}
      - name: Push both images under one tag
        if: env.IMAGE_REPOSITORY != ''
        env:
          REGISTRY_USERNAME: ${{ secrets.REGISTRY_USERNAME }}
          REGISTRY_PASSWORD: ${{ secrets.REGISTRY_PASSWORD }}
        run: |
          docker login "${IMAGE_REPOSITORY%%/*}" --username "$REGISTRY_USERNAME" --password-stdin <<<"$REGISTRY_PASSWORD"
          image=$IMAGE_REPOSITORY:$VERSION
          for arch in amd64 arm64; do
            docker load --input "ssv-$VERSION-image-$arch.tar.gz"
            docker tag "ssv:$VERSION" "$image-$arch"
            docker push "$image-$arch"
          done
          docker buildx imagetools create --tag "$image" "$image-amd64" "$image-arm64"
      - name: Draft the release
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
        run: |
          sha256sum -- *.whl *.tar.gz *.tgz >SHA256SUMS
          gh release create "$GITHUB_REF_NAME" --draft --verify-tag --generate-notes ./*
