// The depth textures that the runtime makes for draws with `depth: true`.

import type { GpuContext } from '../device/context.ts';
import type { Target } from './targets.ts';
import { clearTexture } from '../texture/clear.ts';
import { allocateTexture, type Texture } from '../texture/texture.ts';
import { trackField } from '../device/tracked-field.ts';

/** A canvas has a new texture each frame, so raw targets share depth textures by size. */
const depthsBySize = new WeakMap<GpuContext, Map<string, Texture>>();
const MAX_SIZES = 4;
/** The target whose depths a kept texture holds. */
const lastTargets = new WeakMap<Texture, GPUTexture>();

/**
 * The depth texture that the runtime keeps for a target. It is a resource like any other, so an
 * observer can undo what a draw did to it.
 */
export function keptDepth(context: GpuContext, target: Target): Target {
  const { texture, part, size } = target;
  const [kept, key] = placeOf(context, target);
  let depth = kept.get(key);
  if (!depth || depth.allocation.destroyed) {
    const shape = { size, format: 'depth32float', layers: 1, mips: 1 } as const;
    depth = allocateTexture(context, shape, { zeroed: false, scoped: false }, (fresh) =>
      clearTexture(context, fresh, [1, 0, 0, 0]),
    );
  } else if (lastTargets.get(depth) !== part.raw) {
    depth.clear(1);
  }
  lastTargets.set(depth, part.raw);
  if (!texture) keepBySize(depthsBySize.get(context)!, key, depth);
  else if (kept.get(key) !== depth) texture.allocation.depths = new Map(kept).set(key, depth);
  return { texture: depth, part: depth.part, size };
}

function keepBySize(kept: Map<string, Texture>, key: string, depth: Texture): void {
  kept.delete(key);
  kept.set(key, depth);
  if (kept.size <= MAX_SIZES) return;
  const [oldestKey, oldest] = kept.entries().next().value!;
  kept.delete(oldestKey);
  oldest.destroy();
}

/** For a target that is being cleared: what was in it must no longer hide later draws. */
export function clearKeptDepth(context: GpuContext, target: Target): void {
  const [kept, key] = placeOf(context, target);
  const depth = kept.get(key);
  if (depth && !depth.allocation.destroyed && lastTargets.get(depth) === target.part.raw)
    depth.clear(1);
}

function placeOf(
  context: GpuContext,
  { texture, part, size }: Target,
): [ReadonlyMap<string, Texture>, string] {
  if (texture) {
    const { allocation } = texture;
    if (!allocation.depths) {
      allocation.depths = new Map();
      trackField(context.gpu, allocation, 'depths', allocation.owner);
    }
    return [allocation.depths, String([part.mip, part.layer])];
  }
  if (!depthsBySize.has(context)) depthsBySize.set(context, new Map());
  return [depthsBySize.get(context)!, String(size)];
}
