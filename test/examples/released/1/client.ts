import { createClient, SendError } from 'hookpost/browser';

const client = createClient({ endpoint: 'https://forms.example.com' }); // or { projectId, apiKey }
try {
  const { id } = await client.send('contact', { email: 'ada@example.com', message: 'Hello' });
  console.log(id);
} catch (error) {
  if (error instanceof SendError) console.log(error.code, error.errors);
}
