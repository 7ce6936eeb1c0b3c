# yaml-language-server: $schema=./node_modules/hookpost/hookpost.schema.json

# Where messages go. ${NAME} is read from the environment or .env.
destinations:
  slack:
    kind: slack # or discord, or webhook
    url: ${SLACK_WEBHOOK_URL}

# What visitors may send.
types:
  contact:
    title: New contact message
    to: [slack]
    fields: # kinds: text, email, url, number, boolean, choice, choices
      name: { kind: text, max: 200 }
      email: { kind: email }
      message: { kind: text, required: true }

relay:
  origins: ["https://example.com"] # the sites whose forms may post here
  trustProxy: 0 # 1 behind Caddy, nginx or a host's load balancer
