types:
  contact:
    proof: true
    fields:
      name: { kind: text, max: 200 }
      email: { kind: email }
      message: { kind: text, required: if-present }
relay:
  throttle: 0
