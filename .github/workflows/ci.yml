name: CI

on: [push, pull_request]

jobs:
  test:
    runs-on: ubuntu-latest
    # .ci/run installs Debian packages.
    container: node:20-bookworm
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v4
      - run: .ci/run
