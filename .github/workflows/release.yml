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
      - run: gh release create "$GITHUB_REF_NAME" packages/* --notes-file CHANGELOG.md
        env:
          GH_TOKEN: ${{ github.token }}
