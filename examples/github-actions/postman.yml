# Read docs/guides/running-on-firebase.md#on-github-actions first: GitHub's terms discourage using Actions as part
# of a serverless application.
#
# Save as .github/workflows/postman.yml on the default branch. Commit hookpost.yaml, package.json,
# package-lock.json and, since .gitignore often leaves it out: git add -f hookpost-*.tgz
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
      - uses: actions/checkout@v5
      - uses: actions/setup-node@v5
        with:
          node-version: 22
          cache: npm
      - run: npm ci
      - run: node_modules/.bin/hookpost postman --once
        env:
          FIREBASE_PROJECT_ID: ${{ secrets.FIREBASE_PROJECT_ID }}
          FIREBASE_SERVICE_ACCOUNT: ${{ secrets.FIREBASE_SERVICE_ACCOUNT }}
          SLACK_WEBHOOK_URL: ${{ secrets.SLACK_WEBHOOK_URL }}
