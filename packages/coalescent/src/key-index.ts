import { CoalescentError } from "./errors";

const MOST_ENTRIES = 2 ** 25;

/** Numbers the distinct keys of four integers in the order of their coming, by open addressing. */
export class KeyIndex {
  keys = new Int32Array(4 * 64);
  size = 0;
  /** A key's number plus 1, or 0 in an empty slot. */
  private slots = new Int32Array(128);

  /** The key's number, which is the old `size` if the key is new. */
  index(a: number, b: number, c: number, d: number): number {
    const slot = this.slotOf(a, b, c, d);
    if (this.slots[slot] > 0) return this.slots[slot] - 1;
    const at = 4 * this.size;
    this.keys[at] = a;
    this.keys[at + 1] = b;
    this.keys[at + 2] = c;
    this.keys[at + 3] = d;
    this.slots[slot] = ++this.size;
    if (4 * this.size === this.keys.length) this.grow();
    return this.size - 1;
  }

  clear(): void {
    this.size = 0;
    this.slots.fill(0);
  }

  private slotOf(a: number, b: number, c: number, d: number): number {
    const { keys, slots } = this;
    const hash =
      Math.imul(a, 0x9e3779b1) + Math.imul(b, 0x85ebca6b) + Math.imul(c, 0xc2b2ae35) + Math.imul(d, 0x27d4eb2f);
    const mask = slots.length - 1;
    let slot = (hash ^ (hash >>> 15)) & mask;
    for (; slots[slot] > 0; slot = (slot + 1) & mask) {
      const at = 4 * (slots[slot] - 1);
      if (keys[at] === a && keys[at + 1] === b && keys[at + 2] === c && keys[at + 3] === d) break;
    }
    return slot;
  }

  private grow(): void {
    if (this.size >= MOST_ENTRIES) {
      throw new CoalescentError(
        "The network is too large or too tangled to fit in memory. Use fewer taxa, or a sample of the quartets.",
      );
    }
    const keys = new Int32Array(2 * this.keys.length);
    keys.set(this.keys);
    this.keys = keys;
    this.slots = new Int32Array(2 * this.slots.length);
    for (let entry = 0, at = 0; entry < this.size; entry++, at += 4) {
      this.slots[this.slotOf(keys[at], keys[at + 1], keys[at + 2], keys[at + 3])] = entry + 1;
    }
  }
}
