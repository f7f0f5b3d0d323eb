# Checks each stack with no credentials, so it works on pull requests from forks.
name: Check

on: pull_request

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-latest
    timeout-minutes: 20
    strategy:
      fail-fast: false
      matrix:
        stack: [dev, prod]
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-node@v6
        with: { node-version: 22, cache: npm }
      # The jobs' Python packages, and the tool that builds them.
      - uses: actions/cache@v5
        with:
          path: ~/.cache/spark-pipeline
          key: spark-pipeline-${{ hashFiles('**/requirements*.txt', '**/pins.txt', '**/pyproject.toml', '**/*.lock', '**/package-lock.json', '**/index.ts', '!**/node_modules/**') }}
          restore-keys: spark-pipeline-
      - run: npm ci
      - run: npm run build:jobs --if-present
      # The report goes to the job's summary. The annotations go to stderr, where the runner finds them.
      - run: npx --no spark-pipeline check --stack "$STACK" --markdown >> "$GITHUB_STEP_SUMMARY"
        env:
          STACK: ${{ matrix.stack }}
