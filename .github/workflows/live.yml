# Calls the publishers' own services, so it runs only by hand. It uploads nothing: their terms restrict passing data on.
name: Live services

on:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  start:
    strategy:
      fail-fast: false
      max-parallel: 1
      matrix:
        os: [ubuntu-latest, windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 90
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.13"
      - name: Install as a user does
        id: install
        run: python -m pip install -c constraints.txt .
      - run: averted fetch --check
      - name: Start a project from the README's spreadsheet
        id: start
        if: ${{ !cancelled() && steps.install.outcome == 'success' }}
        run: |
          cat > deliveries.csv <<END
          Country,Year,Product,Quantity,Cost
          Uganda,2023,ACTs,120000,84000
          Uganda,2023,Mosquito nets,50000,115000
          Kenya,2023,Male condoms,2000000,60000
          END
          averted start impact deliveries.csv
      # `start` succeeds with what it can get. `fetch` fails if any one file does.
      - name: Ask for every file again
        if: ${{ !cancelled() && steps.start.outcome != 'skipped' }}
        run: averted fetch --project impact
