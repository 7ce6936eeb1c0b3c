export const SCOPES = ['incoming-webhook', 'commands'];

/** The manifest of a Slack app whose routes are under `baseUrl`. */
export function manifestFor(baseUrl: string): object {
  return {
    display_information: { name: 'Hookpost', description: "Messages from your website's forms" },
    features: {
      bot_user: { display_name: 'Hookpost' },
      slash_commands: [
        {
          command: '/hookpost',
          description: 'See and steer the message queue',
          usage_hint: 'status | failed | show ID | retry all | help',
          url: `${baseUrl}/slack/commands`,
          should_escape: true,
        },
      ],
    },
    oauth_config: { scopes: { bot: SCOPES }, redirect_urls: [`${baseUrl}/slack/oauth`] },
    settings: { interactivity: { is_enabled: true, request_url: `${baseUrl}/slack/actions` } },
  };
}
