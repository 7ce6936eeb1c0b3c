import { createClient, SendError } from 'hookpost/browser';
import { type SyntheticEvent, useState } from 'react';

// With no back end: createClient({ projectId: 'my-site', apiKey: 'THE-WEB-API-KEY' })
const client = createClient({ endpoint: 'https://forms.example.com' });

export function ContactForm() {
  const [status, setStatus] = useState('');
  const [isSending, setSending] = useState(false);

  async function submit(event: SyntheticEvent<HTMLFormElement>) {
    event.preventDefault();
    const form = event.currentTarget;
    setSending(true);
    setStatus('Sending…');
    const slow = setTimeout(
      setStatus,
      10_000,
      'The server has not answered yet. Please keep this page open.',
    );
    try {
      await client.send('contact', new FormData(form));
      form.reset();
      setStatus('Thank you. Your message has been sent.');
    } catch (error) {
      setStatus(explain(error));
    }
    clearTimeout(slow);
    setSending(false);
  }

  // Until React has taken over, the method "dialog" keeps the page and its text as they are.
  return (
    <form method="post" onSubmit={submit}>
      <label>
        Email <input name="email" type="email" autoComplete="email" readOnly={isSending} />
      </label>
      <label>
        Message <textarea name="message" required readOnly={isSending} />
      </label>
      <button type="submit" formMethod="dialog" disabled={isSending}>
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
