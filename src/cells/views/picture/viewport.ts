import type { Rectangle } from '../../../sandbox/protocol/appearance.ts';

export type Pair = readonly [number, number];

/** The fewest texels across that can be zoomed to. */
const CLOSEST = 3;

/** The part of a picture that is on show. Every change makes a new one. */
export class Viewport {
  constructor(
    readonly size: Pair,
    readonly zoom = 1,
    /** The middle of the region, from 0 to 1, so that it carries over to another mip level. */
    readonly center: Pair = [0.5, 0.5],
  ) {}

  get region(): Rectangle {
    const [width, height] = this.#extent(this.zoom);
    const corner = (axis: 0 | 1, side: number): number =>
      clamp(this.center[axis] * this.size[axis] - side / 2, 0, this.size[axis] - side);
    return [corner(0, width), corner(1, height), width, height];
  }

  /** The position in texels of a point that is given from 0 to 1 across what is on show. */
  at([u, v]: Pair): Pair {
    const [x, y, width, height] = this.region;
    return [x + u * width, y + v * height];
  }

  texelAt(point: Pair): Pair {
    const [x, y] = this.at(point);
    return this.within([Math.floor(x), Math.floor(y)]);
  }

  within([x, y]: Pair): Pair {
    return [clamp(x, 0, this.size[0] - 1), clamp(y, 0, this.size[1] - 1)];
  }

  /** Zooms by `factor`, with the position `anchor` then at `point`. */
  moved(factor: number, point: Pair = [0.5, 0.5], anchor = this.at(point)): Viewport {
    const zoom = clamp(this.zoom * factor, 1, Math.max(1, Math.max(...this.size) / CLOSEST));
    const extent = this.#extent(zoom);
    const middle = (axis: 0 | 1): number =>
      (anchor[axis] + (0.5 - point[axis]) * extent[axis]) / this.size[axis];
    return new Viewport(this.size, zoom, [middle(0), middle(1)]);
  }

  #extent(zoom: number): Pair {
    return [Math.max(1, this.size[0] / zoom), Math.max(1, this.size[1] / zoom)];
  }
}

function clamp(value: number, least: number, most: number): number {
  return Math.max(least, Math.min(value, most));
}
