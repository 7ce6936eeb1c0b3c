# Save as .github/workflows/postman.yml in a repository that has hookpost.yaml and depends on Hookpost.
# Add the three secrets under Settings > Secrets and variables > Actions.
name: postman

on:
  schedule:
    # A private repository is billed at least a minute a run. There, use "17 * * * *".
    - cron: "*/5 * * * *"
  workflow_dispatch:

permissions:
  contents: read

concurrency: postman

jobs:
  deliver:
    runs-on: ubuntu-latest
    timeout-minutes: 10
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 22
          cache: npm
      - run: npm ci
      - run: node_modules/.bin/hookpost postman --once
        env:
          FIREBASE_PROJECT_ID: ${{ secrets.FIREBASE_PROJECT_ID }}
          FIREBASE_SERVICE_ACCOUNT: ${{ secrets.FIREBASE_SERVICE_ACCOUNT }}
          SLACK_WEBHOOK_URL: ${{ secrets.SLACK_WEBHOOK_URL }}
