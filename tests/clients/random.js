/** Another one moves the moments of the crashes and outages, and draws other queries. */
export const SEED = Number(process.env.FONDS_TEST_SEED ?? 1);

/**
 * Numbers from 0 to below 1, the same for the same seed.
 * @param {number} seed
 */
export function fractionsFrom(seed) {
  let state = seed;
  return () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return state / 2 ** 32;
  };
}
