name: release
on:
  push:
    tags: ["v*"]
permissions:
  contents: write
jobs:
  # The action must work before it is released.
  action:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
      - uses: ./
        with: { core: rtl/core }
  # Built on Debian 12, the packages also run on every later Debian and on Ubuntu 24.04.
  package:
    needs: action
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
      - run: docker run --rm --volume "$PWD:/beamlock" rust:1-bookworm /beamlock/scripts/package /beamlock/packages
      - name: Write the suite's vectors
        run: |
          tar -xzf packages/*.tar.gz bin/beamlock
          bin/beamlock vectors --format json --out beamlock-vectors/json
          bin/beamlock vectors --format adf --out beamlock-vectors/disks
          bin/beamlock vectors --format owners --out beamlock-vectors
          tar -czf beamlock-vectors.tar.gz beamlock-vectors
      - run: gh release create "$GITHUB_REF_NAME" packages/* beamlock-vectors.tar.gz --notes-file CHANGELOG.md
        env:
          GH_TOKEN: ${{ github.token }}
