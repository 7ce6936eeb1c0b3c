import { randomFrom } from '../support/random.js';

export function diceFrom(seed) {
  const random = randomFrom(seed);
  return {
    random,
    chance: (share) => random() < share,
    between: (least, most) => Math.floor(least + random() * (most - least + 1)),
    pick: (items) => items[Math.floor(random() * items.length)],
  };
}
