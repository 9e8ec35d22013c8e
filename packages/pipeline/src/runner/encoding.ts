// Plain data as JSON, with {"$type", "value"} for what JSON lacks.
import { createHash } from "node:crypto";

const ARRAYS = [Float64Array, Float32Array, Int32Array, Uint32Array, Int16Array, Uint16Array, Int8Array, Uint8Array];
const ABSENT = Symbol("undefined");

type Holder = Record<string, unknown>;

/** Stored keys are hashes of this, so what it gives for a value must never change. */
function tagged(this: Holder, key: string, item: unknown): unknown {
  // A Buffer has already turned itself into an object by now.
  const original = this[key];
  if (typeof item === "number" && !Number.isFinite(item)) return { $type: "number", value: String(item) };
  if (typeof item === "bigint") return { $type: "bigint", value: String(item) };
  if (item instanceof Map) return { $type: "Map", value: [...item] };
  if (item instanceof Set) return { $type: "Set", value: [...item] };
  const type = ArrayBuffer.isView(original) && ARRAYS.find((array) => original instanceof array);
  return type ? { $type: type.name, value: Array.from(original as Float64Array) } : item;
}

/** Text from which `decode` gives what a copy to another thread would. */
export function encode(value: unknown): string {
  return JSON.stringify(value, function (this: Holder, key, item: unknown) {
    if (item === undefined) return { $type: "undefined" };
    if (Object.is(item, -0)) return { $type: "number", value: "-0" };
    if (typeof item !== "object" || item === null || !("$type" in item)) return tagged.call(this, key, item);
    return { $type: "Object", value: Object.entries(item) };
  });
}

export function decode<T>(text: string): T {
  return JSON.parse(text, (_, item) => {
    if (typeof item !== "object" || item === null) return item;
    // A reviver that returns undefined would delete the key.
    for (const key of Array.isArray(item) ? item.keys() : Object.keys(item)) {
      if (item[key] === ABSENT) item[key] = undefined;
    }
    if (item.$type === undefined) return item;
    if (item.$type === "undefined") return ABSENT;
    if (item.$type === "number") return Number(item.value);
    if (item.$type === "bigint") return BigInt(item.value);
    if (item.$type === "Map") return new Map(item.value);
    if (item.$type === "Set") return new Set(item.value);
    if (item.$type === "Object") return Object.fromEntries(item.value);
    const type = ARRAYS.find((array) => array.name === item.$type);
    return type ? new type(item.value) : item;
  });
}

/** A short name for some bytes, text or plain data, which changes when they do. */
export function fingerprint(value: unknown): string {
  const content = typeof value === "string" || value instanceof Uint8Array ? value : JSON.stringify(value, tagged);
  return createHash("sha256").update(content).digest("hex").slice(0, 20);
}
