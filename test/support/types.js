/** A type with every kind of field. */
export const ORDER = {
  title: 'New order',
  fields: {
    name: { kind: 'text', max: 20 },
    email: { kind: 'email', required: true },
    site: { kind: 'url' },
    seats: { kind: 'number', min: 1, max: 500 },
    newsletter: { kind: 'boolean' },
    plan: { kind: 'choice', options: ['Free', 'Pro'] },
    topics: { kind: 'choices', options: ['billing', 'sales', 'other'] },
    message: { kind: 'text', required: true, max: 200 },
  },
};

export const CONTACT = { fields: { message: { kind: 'text', required: true } } };
