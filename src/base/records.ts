/**
 * Whether a value is an object of named fields, and not an array, collection, promise or platform
 * object.
 */
export function isRecord(value: unknown): value is Record<string, unknown> {
  return Object.prototype.toString.call(value) === '[object Object]';
}
