import type { Gpu } from './gpu.ts';

/** Where a tracked field keeps its value. @internal */
export interface Field {
  value: unknown;
}

/**
 * Lets the `Gpu`'s observer follow `holder[key]` as it follows memory, so that in a notebook each cell
 * finds the value that the cells above left. `subject` is the object that cells know it by.
 * @internal
 */
export function trackField<Holder extends object>(
  { context: { observer } }: Gpu,
  holder: Holder,
  key: keyof Holder,
  subject: object = holder,
): void {
  if (!observer?.fields) return;
  const { fields } = observer;
  const field: Field = { value: holder[key] };
  fields.created(field, subject);
  Object.defineProperty(holder, key, {
    enumerable: true,
    get: () => (fields.accessing(field, 'read'), field.value),
    set(value: unknown) {
      fields.accessing(field, 'replace');
      field.value = value;
    },
  });
}
