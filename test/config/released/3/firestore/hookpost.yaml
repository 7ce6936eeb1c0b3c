# yaml-language-server: $schema=./node_modules/hookpost/hookpost.schema.json

# Where messages go. ${NAME} is read from the environment or .env.
destinations:
  slack:
    kind: slack # or email, teams, telegram and others: see node_modules/hookpost/docs/guides/destinations.md
    url: ${SLACK_WEBHOOK_URL}

# What visitors may send. After a change, run `hookpost deploy`.
types:
  contact:
    title: New contact message
    to: [slack]
    # proof: true # stop the bots that never run your page; the form must then load Hookpost's script
    fields: # kinds: text, email, url, tel, number, date, boolean, choice, choices, file
      name: { kind: text, max: 200 }
      email: { kind: email }
      message: { kind: text, required: if-present } # a form without this input is taken too

spam: # also block, allow and maxLinks: see node_modules/hookpost/docs/guides/spam.md
  learn: true # hold messages like those that you mark with `hookpost mark spam ID`

keep: { spam: 30d } # spam is deleted after that, and all else is kept: see node_modules/hookpost/docs/guides/your-data.md

relay:
  throttle: 10s # between two messages of one visitor
