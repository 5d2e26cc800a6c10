name: test

on:
  push:
  pull_request:
  schedule:
    - cron: "0 6 * * 1"  # weekly, to notice when a new release of a dependency breaks a lesson

permissions:
  contents: read

jobs:
  pinned:
    runs-on: ubuntu-latest  # it comes with a browser; tests on the public data skip
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0  # test-released takes the released commits from the history
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: make lint
      - run: make test
      - run: make test-long
      - run: make test-released
      - run: make test-browser
        env:
          QPEDU_BROWSER: google-chrome

  class:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: sudo apt-get update
      - run: sudo apt-get install -y texlive-latex-base texlive-latex-recommended poppler-utils
      - run: make test-class
        env:
          QPEDU_BROWSER: google-chrome

  # These two run whole, so they wait for the schedule.
  lowest:
    if: github.event_name == 'schedule'
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: make test-lowest

  latest:
    if: github.event_name == 'schedule'
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.x"
      - run: make test-latest
