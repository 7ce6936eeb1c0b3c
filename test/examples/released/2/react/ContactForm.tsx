import { createClient, SendError } from 'hookpost/browser';
import { type SyntheticEvent, useState } from 'react';

// With no back end: createClient({ projectId: 'my-site', apiKey: 'THE-WEB-API-KEY' })
const client = createClient({ endpoint: 'https://forms.example.com' });

const SENDING = 'Sending…';

export function ContactForm() {
  const [status, setStatus] = useState('');

  async function submit(event: SyntheticEvent<HTMLFormElement>) {
    event.preventDefault();
    const form = event.currentTarget;
    setStatus(SENDING);
    try {
      await client.send('contact', new FormData(form));
      form.reset();
      setStatus('Thank you. Your message has been sent.');
    } catch (error) {
      setStatus(explain(error));
    }
  }

  return (
    <form onSubmit={submit}>
      <label>
        Email <input name="email" type="email" autoComplete="email" />
      </label>
      <label>
        Message <textarea name="message" required />
      </label>
      <button type="submit" disabled={status === SENDING}>
        Send
      </button>
      <p role="status">{status}</p>
    </form>
  );
}

function explain(error: unknown): string {
  if (error instanceof SendError && error.code === 'INVALID')
    return error.errors.map(({ field = '', message }) => `${field} ${message}`).join('; ');
  if (error instanceof SendError && error.code === 'THROTTLED')
    return `Please wait ${error.retryAfter} s, and send it again.`;
  if (error instanceof SendError && error.code === 'REFUSED') {
    console.error(error);
    return 'Your message could not be sent. Please reach us another way.';
  }
  return 'Your message could not be sent. Please send it again later.';
}
