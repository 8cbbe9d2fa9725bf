name: Test

on:
  push:
    branches: [main]
  pull_request:
  schedule:
    - cron: "17 5 * * 1"

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - name: With the pinned dependencies
        if: github.event_name != 'schedule'
        run: bash .ci/run
      - name: With the newest dependencies that pyproject.toml allows
        if: github.event_name == 'schedule'
        run: bash .ci/run PINS=
