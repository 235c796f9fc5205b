# Publishes the app. In the repository's settings, Pages must have "GitHub Actions" as its source.
name: Publish the app

on:
  push:
    branches: [main]
  workflow_dispatch:

permissions: {}

# One deployment runs at a time, and is never cut short.
concurrency:
  group: pages
  cancel-in-progress: false

jobs:
  # The build runs the dependencies' code, so it has no right to publish.
  build:
    runs-on: ubuntu-24.04
    timeout-minutes: 15
    permissions:
      contents: read
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: actions/setup-node@v6
        with:
          node-version: 20
          cache: npm
      # Installing also builds dist/, through the prepare script.
      - run: npm ci
      - run: mkdir -p out/site && node dist/compass.js app --out out/site/index.html
      - uses: actions/upload-pages-artifact@v5
        with:
          path: out/site

  deploy:
    needs: build
    runs-on: ubuntu-24.04
    timeout-minutes: 15
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deployment.outputs.page_url }}
    steps:
      - id: deployment
        uses: actions/deploy-pages@v5
