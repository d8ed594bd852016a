import type { Scalar, ScalarType, StructType, VectorType, WgslType } from '../layout/types.ts';

/** What a WGSL text declares, imports included. Plain data. */
export interface Reflection {
  bindings: Binding[];
  entryPoints: EntryPoint[];
  overrides: Override[];
  structs: StructType[];
}

/** A variable with `@group` and `@binding`. */
export type Binding = BufferBinding | TextureBinding | StorageTextureBinding | SamplerBinding;

export type Access = 'read' | 'write' | 'read_write';

interface BindingPoint {
  name: string;
  group: number;
  binding: number;
}

export interface BufferBinding extends BindingPoint {
  kind: 'uniform' | 'storage';
  access: Access;
  type: WgslType;
}

export interface TextureBinding extends BindingPoint {
  kind: 'texture';
  dimension: GPUTextureViewDimension;
  sampleType: 'f32' | 'i32' | 'u32' | 'depth';
  multisampled: boolean;
  /** A `texture_external`, which shows a video frame. */
  external: boolean;
}

export interface StorageTextureBinding extends BindingPoint {
  kind: 'storage-texture';
  access: Access;
  dimension: GPUTextureViewDimension;
  format: GPUTextureFormat;
}

export interface SamplerBinding extends BindingPoint {
  kind: 'sampler';
  comparison: boolean;
}

export interface EntryPoint {
  name: string;
  stage: 'compute' | 'vertex' | 'fragment';
  /** The bindings that it uses, directly or through calls. */
  uses: BindingUse[];
  /** The names of the overrides that it depends on. */
  overrides: string[];
  /** With overrides at their defaults. Absent if one has none, and for other stages than compute. */
  workgroupSize?: Triple;
  /** What it takes at each `@location`. Absent for compute. */
  inputs?: StageInput[];
  /** What it gives at each `@location`. Absent for compute. */
  outputs?: StageOutput[];
  /** Whether it reaches a barrier or a subgroup operation, and so runs only as whole workgroups. */
  collective: boolean;
  /** The text of everything that it reaches: equal fingerprints mean equal behaviour. @internal */
  fingerprint: string;
}

export interface StageOutput {
  location: number;
  type: ScalarType | VectorType;
}

export interface StageInput extends StageOutput {
  name: string;
  /** The struct parameter that it is a member of. */
  parameter?: string;
}

/** What an entry point may do to a binding. Asking only for its size is neither read nor write. */
export interface BindingUse {
  name: string;
  reads: boolean;
  writes: boolean;
  /** Whether it is read through a sampler. */
  samples: boolean;
}

export interface Override {
  name: string;
  scalar: Scalar;
  /** The value of `@id`. */
  id?: number;
  /** Whether it has no default. */
  required: boolean;
}

export type Triple = [x: number, y: number, z: number];
