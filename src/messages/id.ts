/** The ids that browsers and `send --id` may choose. Destinations, types and collections are named likewise. */
export const ID_PATTERN = '[A-Za-z0-9][A-Za-z0-9_-]{0,63}';

export const ID = new RegExp(`^${ID_PATTERN}$`);
