export { compact, type Compacted, type CompactOptions } from './compact.ts';
export { countIf, type CountIfOptions } from './count-if.ts';
export { reduce, type Combiner, type ReduceOptions } from './reduce.ts';
export { reduceByKey, type ReduceByKeyOptions, type Reduced } from './reduce-by-key.ts';
export { scan, type ScanOptions } from './scan.ts';
export { sort, type SortOptions } from './sort.ts';
export { workgroupsFor } from './core/workgroups-for.ts';
