// What each example must show, worked out on the CPU from what its text says it computes.

import { expect } from 'vitest';
import { clamp, photoOf, type Example, type Picture } from './examples.ts';
import { bell, blurred, middle, range, sum, weighted, windowed } from './image-reference.ts';
import type { Plane } from './image-reference.ts';

type Vector = number[];
/** A pixel's first channels, or nothing where rounding may decide between two far values. */
type Expected = (x: number, y: number) => number | Vector | undefined;

const RGB = [0, 1, 2];
const MOST_SAMPLES = 4000;

/** Compares a small picture everywhere, and a large one at pixels spread over it. */
function expectPicture(
  picture: Picture,
  [width, height]: Vector,
  expected: Expected,
  { levels = 1.5, outliers = 0 } = {},
): void {
  expect([picture.width, picture.height]).toEqual([width, height]);
  const count = Math.min(width * height, MOST_SAMPLES);
  const wrong: string[] = [];
  let compared = 0;
  for (let sample = 0; sample < count; sample++) {
    // A step of a prime reaches every pixel before it repeats one.
    const index = (sample * 7919) % (width * height);
    const [x, y] = [index % width, Math.floor(index / width)];
    const values = expected(x, y);
    if (values === undefined) continue;
    compared++;
    const wanted = [values].flat().map((value) => 255 * clamp(value));
    const got = wanted.map((_, channel) => 255 * picture.at(x, y, channel));
    if (!wanted.every((value, channel) => Math.abs(value - got[channel]) <= levels))
      wrong.push(`(${x}, ${y}) is ${got}, not ${wanted.map(Math.round)}`);
  }
  expect(compared).toBeGreaterThan(0.8 * count);
  expect(wrong.length, wrong.slice(0, 5).join('\n')).toBeLessThanOrEqual(outliers * count);
}

const sizeOf = ({ width, height }: Picture) => [width, height];
const dot = (a: ArrayLike<number>, b: ArrayLike<number>) =>
  sum(range(a.length).map((i) => a[i] * b[i]));
const along = (p: Vector, direction: Vector, t: number) => p.map((v, i) => v + t * direction[i]);
const unit = (v: Vector) => v.map((part) => part / Math.hypot(...v));
const mix = (a: Vector, b: Vector, t: number) => a.map((v, i) => v + t * (b[i] - v));
const hex = (color: string) => color.match(/\w\w/g)!.map((pair) => parseInt(pair, 16) / 255);
const smoothstep = (low: number, high: number, value: number) => {
  const t = clamp((value - low) / (high - low));
  return t * t * (3 - 2 * t);
};
const channelOf =
  (picture: Picture, channel: number): Plane =>
  (x, y) =>
    picture.at(x, y, channel);
const colorAt = (picture: Picture, x: number, y: number) => RGB.map((c) => picture.at(x, y, c));
const greyOf =
  (picture: Picture): Plane =>
  (x, y) =>
    dot(colorAt(picture, x, y), [0.299, 0.587, 0.114]);
const pixelsOf = ({ width, height }: Picture) =>
  range(width * height).map((i) => [i % width, Math.floor(i / width)] as const);

const SOBEL = [1, 2, 1].map((weight) => [-weight, 0, weight]);
const slopeAt = (plane: Plane, x: number, y: number) =>
  Math.hypot(weighted(SOBEL)(plane)(x, y), weighted(SOBEL)((v, u) => plane(u, v))(y, x));

/** For each of the 256 levels, the share of the values that are no greater. */
function ranksOf(levels: ArrayLike<number>): number[] {
  const counts = Array<number>(256).fill(0);
  for (let i = 0; i < levels.length; i++) counts[Math.round(levels[i])]++;
  return counts.map((_, level) => sum(counts.slice(0, level + 1)) / levels.length);
}

export const CHECKS: Record<string, (example: Example) => Promise<void>> = {
  async 'binary-layers'(example) {
    const [count, length] = [64, 512];
    const rowsOf = (all: Float32Array) =>
      range(count).map((row) => [...all.subarray(row * length, (row + 1) * length)]);
    const patterns = rowsOf(await example.numbers('patterns'));
    const inputs = rowsOf(await example.numbers('await x.read()'));
    const signsOf = (values: Vector) => {
      const size = sum(values.map(Math.abs)) / values.length;
      return values.map((value) => Math.sign(value) * size);
    };
    const signs = rowsOf(Float32Array.from(signsOf(patterns.flat())));
    const layers = {
      float: [inputs, patterns],
      weights: [inputs, signs],
      xnor: [inputs.map(signsOf), signs],
    };
    for (const [name, [left, right]] of Object.entries(layers)) {
      const score: Expected = (x, y) => dot(left[y], right[x]) / length;
      expectPicture(await example.picture(name), [count, count], score);
    }
  },

  async convolution(example) {
    const cat = await photoOf('chelsea.png');
    const dilated: Expected = (x, y) =>
      0.5 + weighted(SOBEL)((u, v) => cat.at(x + 2 + 2 * u, y + 2 + 2 * v))(0, 0) / 2;
    expectPicture(await example.picture('vertical'), [cat.width - 4, cat.height - 4], dilated);
    const [covered, stamped] = [
      [2, 3, 3, 2],
      [1, 1, 2, 1, 2, 1, 1],
    ];
    expectPicture(await example.picture('same'), [4, 4], (x, y) => (covered[x] * covered[y]) / 9);
    expectPicture(await example.picture('stamps'), [7, 7], (x, y) => (stamped[x] * stamped[y]) / 4);

    const small: Plane = (x, y) =>
      sum(range(16).map((i) => cat.at(4 * x + (i % 4), 4 * y + (i >> 2)))) / 16;
    const profiles = {
      left: Array(6).fill(1 / 1.5),
      right: [1, 3, 5, 7, 7, 5, 3, 1].map((w) => w / 8),
    };
    for (const side of ['left', 'right'] as const) {
      const profile = profiles[side];
      // With 'same' padding, each stamp is centred on its pixel's place in the result.
      const stampsOver = (at: number, length: number) =>
        profile
          .map((weight, tap) => ({ weight, from: (at + profile.length / 2 - tap) / 4 }))
          .filter(({ from }) => Number.isInteger(from) && from >= 0 && from < length / 4);
      expectPicture(await example.picture('flat', side), sizeOf(cat), (x, y) =>
        sum(
          stampsOver(y, cat.height).flatMap((down) =>
            stampsOver(x, cat.width).map(
              ({ weight, from }) => weight * down.weight * small(from, down.from),
            ),
          ),
        ),
      );
    }
  },

  async 'counting-pixels'(example) {
    const coffee = await photoOf('coffee.png');
    const keyOf = (color: Vector) => color.map((value) => Math.round(255 * value) >> 6).join();
    const wanted = keyOf(hex('a0300f'));
    const matches = (x: number, y: number) => keyOf(colorAt(coffee, x, y)) === wanted;
    const total = pixelsOf(coffee).filter(([x, y]) => matches(x, y)).length;
    const counts = example.outputs.flatMap((output) =>
      output.kind === 'log' ? [Number(output.text.split(': ')[1])] : [],
    );
    expect(counts).toEqual([78, 78, 78, 78, total, total, total, total]);
    expect(await example.table('first blocks')).toEqual([16, 62, 0, 0, 0, 0, 0, 0]);
    expectPicture(await example.picture('the pixels'), sizeOf(coffee), (x, y) => {
      const color = colorAt(coffee, x, y);
      return matches(x, y) ? color : RGB.map(() => 0.2 * dot(color, [0.3, 0.6, 0.1]));
    });
  },

  async 'filter-chain'(example) {
    const cat = await photoOf('chelsea.png');
    const blur = blurred(bell(1.2), bell(1.2))(greyOf(cat));
    const known = new Map<number, number>();
    const soft: Plane = (x, y) => {
      const [u, v] = [clamp(x, 0, cat.width - 1), clamp(y, 0, cat.height - 1)];
      if (!known.has(v * cat.width + u)) known.set(v * cat.width + u, blur(u, v));
      return known.get(v * cat.width + u)!;
    };
    expectPicture(await example.picture('inked'), sizeOf(cat), (x, y) => {
      const slope = slopeAt(soft, x, y);
      if (Math.abs(slope - 0.2) < 0.02) return undefined;
      return RGB.map((c) => (slope > 0.2 ? 0 : windowed([3, 3], middle)(channelOf(cat, c))(x, y)));
    });
  },

  // The bugs are the point, so the wrong results that the text describes must show.
  async 'find-the-bug'(example) {
    expect((await example.table('gaps')).slice(0, 7)).toEqual([1, 3, 5, 7, 9, 11, 13]);
    expect(await example.table('total')).toEqual([36 - 20]);
    expectPicture(await example.picture('disc'), [480, 300], (x, y) => {
      const [across, down] = [(x + 0.5 - 240) / 140, (y + 0.5 - 150) / 140];
      const radius = Math.sqrt(Math.max(across ** 2 + Math.sign(down) * down ** 2, 0));
      const wave = [3, 2, 1].map((phase) => 0.5 + 0.4 * Math.cos(24 * radius + phase));
      return mix(wave, [0.08, 0.09, 0.14], smoothstep(0.99, 1, radius));
    });
  },

  async 'game-of-life'(example) {
    const before = await example.picture('board');
    const { width, height } = before;
    const alive: Plane = (x, y) =>
      Number(before.at((x + width) % width, (y + height) % height) === 1);
    expect(sum(pixelsOf(before).map(([x, y]) => alive(x, y)))).toBeGreaterThan(1000);
    await example.step();
    const after = await example.picture('board');
    const wrong = pixelsOf(after).filter(([x, y]) => {
      const neighbours = windowed([3, 3], sum)(alive)(x, y) - alive(x, y);
      const lives = neighbours === 3 || (neighbours === 2 && alive(x, y) === 1);
      return lives !== (after.at(x, y) === 1);
    });
    expect(wrong.slice(0, 5)).toEqual([]);
  },

  async histograms(example) {
    const cat = await photoOf('chelsea.png');
    const ranks = RGB.map((c) => ranksOf(pixelsOf(cat).map(([x, y]) => 255 * cat.at(x, y, c))));
    const rankAt = (x: number, y: number) =>
      RGB.map((c) => ranks[c][Math.round(255 * cat.at(x, y, c))]);
    expectPicture(await example.picture('photo |', 'right'), sizeOf(cat), rankAt);

    const rocket = await example.numbers('await photos.rocket.read()');
    const tones = RGB.map((c) => ranksOf(rocket.filter((_, index) => index % 4 === c)));
    expectPicture(await example.picture('cat in the tones'), sizeOf(cat), (x, y) =>
      rankAt(x, y).map((rank, c) => tones[c].findIndex((share) => share >= rank) / 255),
    );
    expect((await example.table('255 bins')).sort()).toEqual([...Array(254).fill(1), 2]);
  },

  async 'matrix-products'(example) {
    const n = 128;
    const times = range(n).map((k) => k / n);
    expectPicture(await example.picture('a × b'), [n, n], (x, y) => {
      const row = times.map((time) => Math.sin(((60 * y) / n) * time));
      const column = times.map((time) => Math.sin((30 + 14 * Math.sin((9 * x) / n)) * time));
      return 0.5 + dot(row, column) / n;
    });
  },

  async 'onnx-model'(example) {
    const shares = await example.table('y');
    expect(sum(shares)).toBeCloseTo(1, 3);
    expect(shares[3]).toBeGreaterThan(0.9);
  },

  async particles(example) {
    const delta = 1 / 60;
    const advance = ([x, y, ...velocity]: Vector, time: number) => {
      const [a, b] = [Math.PI * x + 0.3 * time, Math.PI * y + 0.1 * time];
      const wind = [
        Math.sin(a) * Math.cos(b) + 0.5 * Math.cos(2 * Math.PI * y - 0.5 * time),
        -Math.cos(a) * Math.sin(b) + 0.5 * Math.sin(2 * Math.PI * x - 0.2 * time),
      ];
      const next = along(velocity, along(wind, velocity, -2.5), delta);
      return [...along([x, y], next, delta).map((value) => ((value + 3) % 2) - 1), ...next];
    };
    const times = [example.time];
    while (times.length < 12) {
      await example.step();
      times.push(example.time);
    }
    const picture = await example.picture('particles');
    const start = await example.numbers('start.flatMap(({ at }) => at)');
    const after = range(start.length / 2).map((i) =>
      times.reduce(advance, [start[2 * i], start[2 * i + 1], 0, 0]),
    );
    const sparks: Expected = (column, row) => {
      const [u, v] = [(column + 0.5) / 256 - 1, 1 - (row + 0.5) / 256];
      const near = after.filter((spark) => Math.abs(spark[0] - u) < 0.009);
      return near.reduce(
        (light, [x, y, ...velocity]) => {
          const color = mix(
            hex('2447d8'),
            hex('ffa040'),
            smoothstep(0.05, 0.45, Math.hypot(...velocity)),
          );
          return along(light, color, clamp(1 - Math.hypot(x - u, y - v) / 0.009));
        },
        [0.02, 0.02, 0.05],
      );
    };
    // A rasteriser snaps corners to a sixteenth of a pixel, and a spark is under five pixels wide.
    expectPicture(picture, [512, 512], sparks, { levels: 10 });
  },

  async 'ray-marching'(example) {
    const height = 1.05 + 0.5 * Math.sin(1.5 * example.time);
    const scene = ([x, y, z]: Vector) => {
      const ball = Math.hypot(x, y - height, z) - 0.5;
      const ring = Math.hypot(Math.hypot(x, z) - 0.8, y - 0.45) - 0.2;
      const crease = Math.max(0.6 - Math.abs(ball - ring), 0) ** 2 / (4 * 0.6);
      return Math.min(Math.min(ball, ring) - crease, y);
    };
    const march = (start: Vector, direction: Vector) => {
      let [far, clearance] = [0.02, 1];
      for (let step = 0; step < 64 && far < 14; step++) {
        const gap = scene(along(start, direction, far));
        clearance = Math.min(clearance, (8 * gap) / far);
        if (gap < 0.001 * far) break;
        far += gap;
      }
      return { far, clearance: clamp(clearance) };
    };
    const [eye, sun, sky] = [[0, 2, 4], unit([-1, 1.2, 0.6]), [0.86, 0.9, 0.96]];
    const shade: Expected = (x, y) => {
      const ray = unit([((x + 0.5) / 480 - 0.5) * 1.6, 0.1 - (y + 0.5) / 300, -1.4]);
      const { far } = march(eye, ray);
      const p = along(eye, ray, far);
      const normal = unit(RGB.map((axis) => scene(p.with(axis, p[axis] + 0.002)) - scene(p)));
      const light = clamp(dot(normal, sun)) * march(along(p, normal, 0.01), sun).clearance;
      const gloss = clamp(dot(along(ray, normal, -2 * dot(ray, normal)), sun)) ** 24 * light;
      const surface = p[1] < 0.03 ? [0.85, 0.85, 0.85] : hex('e8734a');
      const lit = RGB.map((c) => surface[c] * (0.65 * light + sky[c] * (0.4 + 0.12 * normal[1])));
      return mix(along(lit, [1, 1, 1], 0.3 * gloss), sky, smoothstep(5, 13, far));
    };
    // A ray that grazes a surface may hit in f32 and miss in f64.
    expectPicture(await example.picture('scene'), [480, 300], shade, { outliers: 0.002 });
  },

  async 'train-digits'(example) {
    const sheet = await example.numbers(
      '(await sheet.read()).subarray(4 * 2800 * 28 * 76, 4 * 2800 * 28 * 77)',
    );
    const errors = (await example.table('unseen digits')).map((ink, i) => {
      const [digit, x, y] = [Math.floor(i / 784), i % 28, Math.floor(i / 28) % 28];
      return Math.abs(255 * ink - sheet[4 * (y * 2800 + 28 * digit + x)]);
    });
    expect(errors).toHaveLength(20 * 784);
    expect(Math.max(...errors)).toBeLessThan(2);

    const strokes = [
      [
        [55, 45],
        [170, 45],
      ],
      [
        [170, 45],
        [100, 190],
      ],
    ];
    expectPicture(await example.picture('draw here'), [224, 224], (x, y) => {
      const distances = strokes.map(([from, to]) => {
        const [line, p] = [along(to, from, -1), along([x, y], from, -1)];
        return Math.hypot(...along(p, line, -clamp(dot(p, line) / dot(line, line))));
      });
      const distance = Math.min(...distances);
      return Math.abs(distance - 9) < 0.01 ? undefined : Number(distance < 9);
    });
    // Before it has learnt anything, the network gives each of ten classes about the same share.
    const [firstLoss] = await example.numbers('losses');
    expect(firstLoss).toBeCloseTo(Math.log(10), 0);
  },

  async welcome(example) {
    expect(await example.table()).toEqual([2, 4, 6, 8, 10, 12, 14, 16]);
    const [coffee, soft] = [await photoOf('coffee.png'), await example.picture('blurred')];
    expectPicture(soft, sizeOf(coffee), (x, y) =>
      RGB.map((c) => windowed([5, 5], sum)(channelOf(coffee, c))(x, y) / 25),
    );
    expectPicture(await example.picture('outline'), sizeOf(coffee), (x, y) =>
      [1, 0.8, 0.5].map((ink) => 2 * ink * slopeAt(greyOf(soft), x, y)),
    );
  },

  // "A real target adds up, and all else cancels."
  async 'where-the-time-goes'(example) {
    const targets = await example.numbers('targets.flat()');
    const spots = range(8).map((i) => [
      (targets[2 * i] + 26) * 2.5,
      (targets[2 * i + 1] - 12) * 2.5,
    ]);
    for (const side of ['left', 'right'] as const) {
      const picture = await example.picture('f32 |', side);
      const decibels: Plane = (x, y) => 40 * picture.at(x, y) - 40;
      for (const [x, y] of spots) expect(decibels(x, y)).toBeGreaterThan(-3);
      const elsewhere = pixelsOf(picture).filter(([x, y]) =>
        spots.every(([u, v]) => Math.hypot(x - u, y - v) > 8),
      );
      expect(Math.max(...elsewhere.map(([x, y]) => decibels(x, y)))).toBeLessThan(-10);
    }
  },
};
