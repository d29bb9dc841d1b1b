name: Tests

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  tests:
    runs-on: ubuntu-latest
    # Debian has Chromium as an ordinary package, which .ci/run installs.
    container: python:3.11-bookworm
    timeout-minutes: 60
    env:
      # The real recordings may not be copied here, so the tests that need them are skipped.
      UPANDGO_VALIDATION_DATA: none
    steps:
      - uses: actions/checkout@v4
      - name: Lint, build the docs site and test
        run: bash .ci/run
