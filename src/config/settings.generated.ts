// `npm run schema` writes this file from `schema.ts`.

/** What hookpost.yaml can hold. */
export interface Settings {
  $schema?: string;
  destinations?: Record<string, {
    kind: 'discord';
    /** The webhook URL. Write ${NAME} to read it from the environment or .env. */
    url?: string;
    /** Posts a second; 0 for no limit. */
    rate?: number | string;
    /** Combine a backlog into fewer posts. */
    digest?: boolean | string;
  } | {
    kind: 'email';
    /** Sends over HTTPS, for hosts that block SMTP. Without it, url is an SMTP server. */
    provider?: 'resend' | 'postmark' | 'brevo' | 'mailgun';
    /** The provider's API key. Write ${NAME} to read it from the environment or .env. */
    key?: string | number;
    /** The sending domain at Mailgun. By default, that of from. */
    domain?: string;
    /** The mail server, with user and password: write ${NAME}. With a provider, it replaces the provider's origin. */
    url?: string;
    /** An address of yours that the server may send from. */
    from?: string;
    /** Who gets each message. */
    to?: string | ReadonlyArray<string>;
    /** Who gets a copy. */
    cc?: string | ReadonlyArray<string>;
    /** In place of to: write to the visitor, in these words only. */
    confirm?: {
      subject: string | number;
      text: string | number;
      perDay?: number | string;
    };
    /** Posts a second; 0 for no limit. */
    rate?: number | string;
    /** Combine a backlog into fewer posts. */
    digest?: boolean | string;
  } | {
    kind: 'googlechat';
    /** The webhook URL. Write ${NAME} to read it from the environment or .env. */
    url?: string;
    /** Posts a second; 0 for no limit. */
    rate?: number | string;
    /** Combine a backlog into fewer posts. */
    digest?: boolean | string;
  } | {
    kind: 'mattermost';
    /** The webhook URL. Write ${NAME} to read it from the environment or .env. */
    url?: string;
    /** Posts a second; 0 for no limit. */
    rate?: number | string;
    /** Combine a backlog into fewer posts. */
    digest?: boolean | string;
  } | {
    kind: 'ntfy';
    /** The topic's URL. Write ${NAME} to read it from the environment or .env. */
    url?: string;
    /** An access token, for a topic that needs one. */
    token?: string | number;
    /** How loudly the phone announces a post. */
    priority?: number | string | 'min' | 'low' | 'default' | 'high' | 'max' | 'urgent';
    /** Posts a second; 0 for no limit. */
    rate?: number | string;
    /** Combine a backlog into fewer posts. */
    digest?: boolean | string;
  } | {
    kind: 'rocketchat';
    /** The webhook URL. Write ${NAME} to read it from the environment or .env. */
    url?: string;
    /** Posts a second; 0 for no limit. */
    rate?: number | string;
    /** Combine a backlog into fewer posts. */
    digest?: boolean | string;
  } | {
    kind: 'sheets';
    /** The spreadsheet's address, or the id in it. */
    spreadsheet?: string | number;
    /** It is made if it does not exist. By default, the first. */
    tab?: string | number;
    /** A service account's key file, as JSON or base64. By default, FIREBASE_SERVICE_ACCOUNT. */
    key?: string;
    /** Replaces Google's origin, also for signing in. */
    url?: string;
    /** Posts a second; 0 for no limit. */
    rate?: number | string;
    /** Combine a backlog into fewer posts. */
    digest?: boolean | string;
  } | {
    kind?: 'slack';
    /** The webhook URL. Write ${NAME} to read it from the environment or .env. */
    url?: string;
    /** In place of url: hold messages until `hookpost connect` has run. */
    install?: boolean | string;
    /** Show Mark handled and Spam. Needs the Slack app. */
    buttons?: boolean | string;
    /** Posts a second; 0 for no limit. */
    rate?: number | string;
    /** Combine a backlog into fewer posts. */
    digest?: boolean | string;
  } | {
    kind: 'teams';
    /** The webhook URL. Write ${NAME} to read it from the environment or .env. */
    url?: string;
    /** Posts a second; 0 for no limit. */
    rate?: number | string;
    /** Combine a backlog into fewer posts. */
    digest?: boolean | string;
  } | {
    kind: 'telegram';
    /** The bot's token. Write ${NAME} to read it from the environment or .env. */
    token?: string | number;
    /** The chat's id, or a public channel's @name. */
    chat?: string | number;
    /** The id of a topic in the group. */
    thread?: number | string;
    /** Replaces Telegram's origin. */
    url?: string;
    /** Posts a second; 0 for no limit. */
    rate?: number | string;
    /** Combine a backlog into fewer posts. */
    digest?: boolean | string;
  } | {
    kind: 'webhook';
    /** The webhook URL. Write ${NAME} to read it from the environment or .env. */
    url?: string;
    /** The whsec_ key that signs each post. */
    secret?: string;
    method?: 'POST' | 'PUT' | 'PATCH';
    /** Sent with each post. Their values are never shown. */
    headers?: Record<string, string | number | null>;
    format?: 'json' | 'form';
    /** What to send in place of the whole message. Its texts may hold {{FIELD}}. */
    body?: Record<string, unknown> | ReadonlyArray<unknown>;
    /** Posts a second; 0 for no limit. */
    rate?: number | string;
    /** Combine a backlog into fewer posts. */
    digest?: boolean | string;
  } | {
    kind: 'zulip';
    /** The webhook URL. Write ${NAME} to read it from the environment or .env. */
    url?: string;
    /** Posts a second; 0 for no limit. */
    rate?: number | string;
    /** Combine a backlog into fewer posts. */
    digest?: boolean | string;
  } | {
    kind: 'handler';
    /** Handed to your function. */
    url?: string;
    /** Handed to your function. */
    secret?: string;
    /** Posts a second; 0 for no limit. */
    rate?: number | string;
    /** Combine a backlog into fewer posts. */
    digest?: boolean | string;
  } | {
    kind: `custom:${string}`;
    /** Handed to your function. */
    url?: string;
    /** Handed to your function. */
    secret?: string;
    /** Posts a second; 0 for no limit. */
    rate?: number | string;
    /** Combine a backlog into fewer posts. */
    digest?: boolean | string;
  }>;
  types?: Record<string, {
    /** The heading of each post. */
    title?: string | number;
    /** The whole subject of its mail, and the heading of its posts. It may hold {{FIELD}}. */
    subject?: string | number;
    /** Destinations, when no route matches. May be left out when there is only one. */
    to?: string | ReadonlyArray<string>;
    /** The first whose conditions hold chooses the destinations. */
    routes?: ReadonlyArray<{
      /** By field: a value, a list of values, or min, max, contains, endsWith and filled. All must hold. */
      when: Record<string, string | number | boolean | ReadonlyArray<string | number | boolean> | {
        min?: number | string;
        max?: number | string;
        contains?: string | number | ReadonlyArray<string | number>;
        endsWith?: string | number | ReadonlyArray<string | number>;
        filled?: boolean | string;
      }>;
      /** Destinations, in place of the to of the type. */
      to: string | ReadonlyArray<string>;
    }>;
    /** Who may send this type. */
    senders?: 'anyone' | 'signed-in' | 'server';
    /** Refuse undeclared fields. */
    strict?: boolean | string;
    /** The payload is a finished Slack body. For servers only. */
    raw?: boolean | string;
    /** Shown in this order. */
    fields?: Record<string, {
      kind: 'text';
      label?: string | number;
      required?: boolean | string | 'if-present';
      /** With a source: the value's path in the event, or _event for its kind. */
      from?: string;
      max?: number | string;
    } | {
      kind: 'email';
      label?: string | number;
      required?: boolean | string | 'if-present';
      /** With a source: the value's path in the event, or _event for its kind. */
      from?: string;
      max?: number | string;
    } | {
      kind: 'url';
      label?: string | number;
      required?: boolean | string | 'if-present';
      /** With a source: the value's path in the event, or _event for its kind. */
      from?: string;
      max?: number | string;
    } | {
      kind: 'tel';
      label?: string | number;
      required?: boolean | string | 'if-present';
      /** With a source: the value's path in the event, or _event for its kind. */
      from?: string;
      max?: number | string;
    } | {
      kind: 'number';
      label?: string | number;
      required?: boolean | string | 'if-present';
      /** With a source: the value's path in the event, or _event for its kind. */
      from?: string;
      min?: number | string;
      max?: number | string;
    } | {
      kind: 'date';
      label?: string | number;
      required?: boolean | string | 'if-present';
      /** With a source: the value's path in the event, or _event for its kind. */
      from?: string;
      min?: string;
      max?: string;
    } | {
      kind: 'boolean';
      label?: string | number;
      required?: boolean | string | 'if-present';
      /** With a source: the value's path in the event, or _event for its kind. */
      from?: string;
      mustBeTrue?: boolean | string;
    } | {
      kind: 'choice';
      label?: string | number;
      required?: boolean | string | 'if-present';
      /** With a source: the value's path in the event, or _event for its kind. */
      from?: string;
      options: ReadonlyArray<string | number>;
    } | {
      kind: 'choices';
      label?: string | number;
      required?: boolean | string | 'if-present';
      /** With a source: the value's path in the event, or _event for its kind. */
      from?: string;
      options: ReadonlyArray<string | number>;
    } | {
      kind: 'file';
      label?: string | number;
      required?: boolean | string | 'if-present';
      /** With a source: the value's path in the event, or _event for its kind. */
      from?: string;
      /** Extensions and media types, as in [pdf, docx, image/*]. Without it, any file is taken. */
      accept?: ReadonlyArray<string | number>;
      /** Of each file. */
      maxSize?: string | number;
      maxCount?: number | string;
    }>;
    /** Further inputs that only a bot fills in. */
    honeypot?: ReadonlyArray<string | number>;
    /** Further inputs that are stored, but not shown to readers. */
    hide?: ReadonlyArray<string | number>;
    /** Visitors' browsers must show proof of work, which Hookpost's script makes. */
    proof?: boolean | string;
    /** Visitors must pass relay.captcha, and so use the relay. */
    captcha?: boolean | string;
    /** Close it in Firestore's rules, and have the script send it to relay.url. */
    relayOnly?: boolean | string;
    /** An alert comes when no real message has for this long. */
    quietAfter?: string | 0 | '0';
    /** The sites whose pages may post it, in place of relay.origins. */
    origins?: string | ReadonlyArray<string>;
    /** Where a plain form goes when it names no page. */
    next?: string;
    /** Replaces the texts that a visitor reads. */
    words?: {
      sending?: string | number;
      success?: string | number;
      changed?: string | number;
      invalid?: string | number;
      wait?: string | number;
      slow?: string | number;
      offline?: string | number;
      error?: string | number;
      refused?: string | number;
      lang?: string | number;
      notSent?: string | number;
      confirm?: string | number;
      signIn?: string | number;
      goBack?: string | number;
      attachAgain?: string | number;
      notLoaded?: string | number;
      send?: string | number;
      back?: string | number;
      requiredNote?: string | number;
      REQUIRED_FIELD_EMPTY?: string | number;
      REQUIRED_FIELD_MISSING?: string | number;
      TYPE_TEXT?: string | number;
      TYPE_EMAIL?: string | number;
      TYPE_URL?: string | number;
      TYPE_TEL?: string | number;
      TYPE_NUMERIC?: string | number;
      TYPE_DATE?: string | number;
      TYPE_BOOLEAN?: string | number;
      TYPE_CHOICE?: string | number;
      MUST_BE_TRUE?: string | number;
      TOO_LONG?: string | number;
      OUT_OF_RANGE?: string | number;
      UNKNOWN_FIELD?: string | number;
      NO_FILE_UPLOADS?: string | number;
      TYPE_FILE?: string | number;
      FILE_TOO_LARGE?: string | number;
      WRONG_FILE_KIND?: string | number;
      TOO_MANY_FILES?: string | number;
      FILES_FULL?: string | number;
      EMPTY?: string | number;
      TOO_LARGE?: string | number;
      TOO_MANY_FIELDS?: string | number;
      CAPTCHA_MISSING?: string | number;
      CAPTCHA_FAILED?: string | number;
      CAPTCHA_LOW_SCORE?: string | number;
    };
    /** How long messages are kept, from when they were written. By default, forever. */
    keep?: 'forever' | string | {
      delivered?: 'forever' | string;
      failed?: 'forever' | string;
      spam?: 'forever' | string;
    };
    /** For a raw type: opens POST /hook/TYPE/TOKEN. Write ${NAME}. */
    token?: string | number;
    /** Opens POST /in/TYPE for the signed webhooks of a service. */
    source?: {
      /** How the sender signs. */
      verify: 'github' | 'stripe' | 'shopify' | 'standard' | 'hmac' | 'token';
      /** Write ${NAME}. While you change it, list the new one and the old one. */
      secret?: string | number | ReadonlyArray<string | number>;
      /** The kinds of event that are wanted. Without it, all. */
      events?: string | ReadonlyArray<string>;
      /** For hmac and token: the header with the signature or the token. */
      header?: string;
      /** For hmac. */
      encoding?: 'hex' | 'base64';
      /** For hmac and token: the header with the event's id. */
      idHeader?: string;
      /** For hmac and token: the header with the event's kind, where the body does not name it. */
      kindHeader?: string;
    };
  }>;
  /** How long messages are kept, from when they were written. By default, forever. */
  keep?: 'forever' | string | {
    delivered?: 'forever' | string;
    failed?: 'forever' | string;
    spam?: 'forever' | string;
  };
  queue?: {
    collection?: string;
    sendersCollection?: string;
    databaseId?: string;
  };
  relay?: {
    /** The relay's public address, for links and redirects. */
    url?: string;
    /** The sites whose pages may post to the relay. */
    origins?: string | ReadonlyArray<string>;
    /** Between two messages of one Firebase user; 0 for none. */
    throttle?: string | 0 | '0';
    /** Requests from one address; 0 for no limit. */
    perIpPerMinute?: number | string;
    /** How many proxies stand in front of the relay. */
    trustProxy?: number | string;
    /** The provider for the types with captcha: true. */
    captcha?: {
      provider: 'turnstile' | 'hcaptcha' | 'recaptcha';
      /** The provider's secret key. Write ${NAME}. */
      secret?: string | number;
      /** Where tokens are checked, in place of the provider's address. */
      url?: string;
      /** The public key. With it, the error page offers another try. */
      siteKey?: string | number;
      /** The widget's data-action. A token for another action is refused. */
      action?: string | number;
      /** The key shows no box to tick, as with reCAPTCHA v3. */
      invisible?: boolean | string;
      /** A lower reCAPTCHA v3 score is refused. */
      minScore?: number | string;
    };
    /** The largest request body, in bytes. By default, what the type's fields need. */
    maxBody?: number | string;
  };
  files?: {
    /** Of all stored files. By default 1GB, and 250MB on Firestore. */
    maxTotal?: string | number;
    /** How long a link to a file works, from its post. */
    linksLast?: string | 0 | '0';
  };
  spam?: {
    /** Learn from the owner's marks. */
    learn?: boolean | string;
    /** Words, addresses and @domains whose messages are held. */
    block?: ReadonlyArray<string | number>;
    /** Addresses and @domains that no text check holds. */
    allow?: ReadonlyArray<string | number>;
    /** A message with more links is held. */
    maxLinks?: number | string;
  };
  inbox?: {
    /** The email destination whose account sends sign-in links and replies. */
    mailVia?: string;
    /** End each post with a link to its message. Needs relay.url. */
    links?: boolean | string;
    /** A daily notice tells of the messages that nobody has handled in this time. */
    remindAfter?: string | 0 | '0';
    /** Who may sign in besides you. */
    members?: Record<string, {
      /** Where their sign-in links go, and the answers to their replies. */
      email?: string;
      /** Opens the API to a program, as this member. Write ${NAME}. */
      key?: string | number;
      /** The types whose messages they see. Without it, all. */
      types?: string | ReadonlyArray<string>;
      /** An editor also marks, retries, deletes, notes and replies. */
      role?: 'reader' | 'editor';
    }>;
  };
  postman?: {
    schedule?: string;
    timezone?: string;
    /** How long a post may take. */
    timeout?: string | 0 | '0';
    /** How long a claim lasts. Longer than timeout. */
    lease?: string | 0 | '0';
    retry?: {
      first?: string | 0 | '0';
      giveUpAfter?: string | 0 | '0';
    };
    /** The destination that hears of failed messages and held destinations. */
    alertTo?: string;
    /** How long a message may wait, for any reason but a pause, before an alert is raised. */
    alertAfter?: string | 0 | '0';
    /** How long a type or destination that no running postman knows is waited for. */
    grace?: string | 0 | '0';
  };
  slackApp?: {
    /** Slack member ids that may read messages and steer the queue. */
    operators?: string | ReadonlyArray<string>;
    /** Slack's deprecated token, for integrations that cannot sign. */
    verificationToken?: string | number;
  };
}
