import fc from "fast-check";
import { expect, test } from "vitest";
import { decode, encode, fingerprint } from "../src/runner/encoding";

test("what is stored comes back as a copy to another thread would", () => {
  const key = fc.constantFrom("a", "value", "$type");
  const anything = fc.anything({ key, withMap: true, withSet: true, withBigInt: true, maxDepth: 3 });
  const numbers = fc.array(fc.double()).map((values) => Float64Array.from(values));
  const property = fc.property(anything, numbers, (value, array) => {
    expect(decode(encode({ value, array }))).toStrictEqual(structuredClone({ value, array }));
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});

test("an option that is absent and one that is undefined give one key", () => {
  expect(fingerprint({ a: 1, b: undefined })).toBe(fingerprint({ a: 1 }));
  expect(fingerprint([new Set([1])])).not.toBe(fingerprint([new Set([2])]));
});
