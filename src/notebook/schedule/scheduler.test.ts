import { CpuNotebook } from '../../../tests/support/cpu-notebook.ts';
import { testReruns } from '../../../tests/support/reruns.ts';

testReruns({
  notebook: () => new CpuNotebook(),
  numRuns: 100,
  prelude: `const source = track({}, 'buffer');
    const weights = () => (source.buffer ??= gpu.buffer('u32', [1, 2]));
    const optimizer = track({ learningRate: 1 }, 'learningRate');`,
});
