import type { JobRecord } from '../library/job.ts';
import type { Resource } from './resource.ts';
import type { Field } from './tracked-field.ts';

/**
 * Follows what a `Gpu` does with memory; a notebook uses it to undo and release a cell's work.
 * @internal
 */
export interface GpuObserver {
  /** A buffer or texture was made. Clones count; slices do not. */
  created(resource: Resource): void;
  /**
   * An operation on `resource` (the whole, never a slice) is about to be queued. Clones and copies
   * queued from inside this call come before that operation.
   */
  accessing(resource: Resource, access: 'read' | 'write'): void;
  /** Asked before `destroy()` or a scope frees `resource`. False leaves it alive and untouched. */
  destroying?(resource: Resource): boolean;
  /** An operation is about to fail because `resource` has been destroyed. */
  missed?(resource: Resource): void;
  /** Follows the fields that `trackField` names. It may change a field's value as it hears of an access. */
  fields?: {
    created(field: Field, subject: object): void;
    accessing(field: Field, access: 'read' | 'replace'): void;
  };
  /** Whether it wants to hear, through `traced`, what the library's operation `name` now does. */
  tracing?(name: string): boolean;
  /** Takes a warning that would otherwise go to the console. */
  warn?(text: string): void;
  /** Gives what a call that prints or is checked will be known by, in its prints and findings. */
  tagCall?(): unknown;
  traced?(record: JobRecord): void;
}
