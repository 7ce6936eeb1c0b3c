export const DEFAULT_DESTINATIONS = { slack: { kind: 'slack', url: '${SLACK_WEBHOOK_URL}' } };

const fields = {
  name: { kind: 'text', max: 200 },
  email: { kind: 'email' },
  message: { kind: 'text', required: 'if-present' },
};

export const DEFAULT_TYPES = {
  contact: { title: 'New contact message', fields },
  feedback: { title: 'New feedback', fields },
  bug: { title: 'New bug report', fields },
  feature: { title: 'New feature request', fields },
  slack: { raw: true },
};
