/** The sequence that `random()` gives after `setseed`: xoroshiro128**, seeded through SplitMix64, as in PostgreSQL. */
const wrap = (value: bigint): bigint => BigInt.asUintN(64, value)
const rotate = (value: bigint, bits: bigint): bigint => wrap(value << bits) | (value >> (64n - bits))

function splitMix(seed: bigint, step: bigint): bigint {
  const state = wrap(seed + step * 0x9e3779b97f4a7c15n)
  const first = wrap((state ^ (state >> 30n)) * 0xbf58476d1ce4e5b9n)
  const second = wrap((first ^ (first >> 27n)) * 0x94d049bb133111ebn)
  return second ^ (second >> 31n)
}

/** `fraction` is from -1 to 1. */
export function seededRandom(fraction: number): () => number {
  const seed = BigInt(Math.trunc(fraction * (2 ** 52 - 1)))
  let low = splitMix(seed, 1n)
  let high = splitMix(seed, 2n)
  return () => {
    const result = wrap(rotate(wrap(low * 5n), 7n) * 9n)
    const mixed = low ^ high
    low = rotate(low, 24n) ^ mixed ^ wrap(mixed << 16n)
    high = rotate(mixed, 37n)
    return Number(result >> 12n) / 2 ** 52
  }
}
