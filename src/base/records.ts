/** Whether a value is fields by name: an object, but no array, collection, promise or platform object. */
export function isRecord(value: unknown): value is Record<string, unknown> {
  return Object.prototype.toString.call(value) === '[object Object]';
}
