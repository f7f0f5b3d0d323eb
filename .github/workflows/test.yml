# The library's own tests. A project that only uses the library does not need this file.
name: Test

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    # Later images have no Python 3.8.
    runs-on: ubuntu-24.04
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-node@v6
        with: { node-version: 20, cache: npm }
      - uses: actions/setup-java@v5
        with: { distribution: temurin, java-version: 17 }
      # The cluster's.
      - uses: actions/setup-python@v6
        with: { python-version: "3.8" }
      - run: npm ci
      - run: npm run lint
      - run: npm run test:all
