# For GitHub Actions: copy this to .github/workflows/, beside your scenarios and their baselines.
name: Driveline

on: [push, pull_request]

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      # Pin axlefmu[compiler] in there, so that only your own changes move a signal.
      - run: pip install -r requirements.txt
      - run: axlefmu check --baseline baselines --junit results/check/junit.xml
      - if: ${{ !cancelled() }}
        uses: actions/upload-artifact@v4
        with:
          name: driveline-report
          path: results/check
