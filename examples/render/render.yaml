# Commit this beside hookpost.yaml, package.json, package-lock.json and Hookpost's tarball (git add -f), and choose
# New > Blueprint. A disk needs a paid plan.
services:
  - type: web
    name: hookpost
    runtime: node
    plan: starter
    buildCommand: npm ci
    startCommand: node_modules/.bin/hookpost serve
    healthCheckPath: /healthz
    disk:
      name: queue
      mountPath: /var/data
      sizeGB: 1
    envVars:
      - key: HOOKPOST_DB
        value: /var/data/queue.db
      - key: SLACK_WEBHOOK_URL
        sync: false
