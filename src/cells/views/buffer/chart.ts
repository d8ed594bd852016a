// Charts drawn by uPlot, in the page's colours. Import this file only dynamically, since uPlot is
// large.

import UPlot from 'uplot';
import 'uplot/dist/uPlot.min.css';
import type { Envelope } from '../../../sandbox/protocol/appearance.ts';
import { formatNumber, formatRounded } from '../../../base/format.ts';

const LINE_COLORS = [
  '--accent',
  '--code-number',
  '--code-builtin',
  '--code-attribute',
  '--code-string',
  '--error',
  '--warning',
  '--muted',
];
/** A line that is named after a colour has that colour. */
const NAMED_COLORS = new Map([
  ['red', '--error'],
  ['green', '--code-string'],
  ['blue', '--accent'],
]);
const LEGEND_HEIGHT = 24;
const DIGIT_WIDTH = 7;
const LONE_BAR_WIDTH = 10;

/** Ticks are round numbers, so this drops the floating-point error that computing them has left. */
function tickText(value: number): string {
  const tick = Number(value.toPrecision(15));
  const size = Math.abs(tick);
  return size >= 1e15 || (size > 0 && size < 1e-4) ? tick.toExponential() : String(tick);
}

/** About how wide the labels of an axis are: ticks that lie close together need more digits. */
function tickWidth(min: number, max: number): number {
  const size = Math.max(Math.abs(min), Math.abs(max), 1);
  return DIGIT_WIDTH * (2 + Math.min(15, Math.log10(size / Math.min(1, max - min || 1))));
}

/** The indices that a point stands for, if it is the least or greatest of a run. */
function runText({ data: [xs] }: UPlot, index: number): string {
  const next = xs[index - (index % 2) + 2];
  return next === undefined ? `${xs[index]} on` : `${xs[index]}–${next - 1}`;
}

function extremesText({ data }: UPlot, series: number, index: number): string {
  const [low, high] = [0, 1].map((end) => data[series]![index - (index % 2) + end]!);
  return low === high ? formatNumber(low!) : `${formatNumber(low!)}…${formatNumber(high!)}`;
}

export class Chart {
  readonly #host: HTMLElement;
  readonly #onZoom: (range: [number, number] | undefined) => void;
  readonly #resizes = new ResizeObserver(() => this.#plot?.setSize(this.#size));
  readonly #themes = new MutationObserver(() => this.#repaint());
  readonly #scheme = matchMedia('(prefers-color-scheme: dark)');
  #plot: UPlot | undefined;
  #shape = '';

  constructor(host: HTMLElement, onZoom: (range: [number, number] | undefined) => void) {
    this.#host = host;
    this.#onZoom = onZoom;
    this.#resizes.observe(host);
    this.#themes.observe(document.documentElement, { attributeFilter: ['data-theme'] });
    this.#scheme.addEventListener('change', this.#repaint);
    host.addEventListener('dblclick', () => onZoom(undefined));
  }

  show(lines: readonly Envelope[], across: string, barWidth?: number): void {
    // A run of values is drawn as a stroke from its least to its greatest, so that no spike is lost.
    const isDense = lines.some(({ low, high }) =>
      low.some((value, index) => value !== high[index]),
    );
    const data = [
      lines[0]!.x.flatMap((x) => (isDense ? [x, x] : [x])),
      ...lines.map(({ low, high }) =>
        isDense ? low.flatMap((value, index) => [value, high[index]]) : low,
      ),
    ] as UPlot.AlignedData;
    const names = lines.map(({ name }) => name);
    const shape = JSON.stringify([names, across, barWidth, isDense, data[0].length === 1]);
    if (shape === this.#shape) return this.#plot!.setData(data);
    this.#shape = shape;
    this.#plot?.destroy();
    this.#plot = new UPlot(this.#options(lines, across, isDense, barWidth), data, this.#host);
  }

  dispose(): void {
    this.#resizes.disconnect();
    this.#themes.disconnect();
    this.#scheme.removeEventListener('change', this.#repaint);
    this.#plot?.destroy();
  }

  readonly #repaint = (): void => this.#plot?.redraw(false);

  get #size(): { width: number; height: number } {
    return { width: this.#host.clientWidth, height: this.#host.clientHeight - LEGEND_HEIGHT };
  }

  /** A canvas cannot read `light-dark()`, so the browser is asked what a token comes to. */
  #color(token: string): () => string {
    return () => {
      this.#host.style.caretColor = `var(${token})`;
      return getComputedStyle(this.#host).caretColor;
    };
  }

  #options(
    lines: readonly Envelope[],
    across: string,
    isDense: boolean,
    barWidth?: number,
  ): UPlot.Options {
    const bars = barWidth !== undefined;
    // All values are the same, so their bar stands at that value and has no width to show.
    const isLone = bars && lines[0]!.x.length === 1;
    const barRange = ({ data: [xs] }: UPlot, min: number, max: number): [number, number] => {
      const margin = Math.max(Math.abs(xs[0]!) / 2, 2 * barWidth!);
      return isLone ? [xs[0]! - margin, xs[0]! + margin] : [min, max + barWidth!];
    };
    const axis: UPlot.Axis = {
      font: `11px ${getComputedStyle(this.#host).fontFamily}`,
      stroke: this.#color('--muted'),
      grid: { stroke: this.#color('--line'), width: 1 },
      ticks: { show: false },
      values: (_, splits) => splits.map(tickText),
    };
    const value: UPlot.Series.Value = (plot, number: number | null, series, index) => {
      if (number === null || index === null) return '–';
      if (isDense) return series === 0 ? runText(plot, index) : extremesText(plot, series, index);
      return bars && !isLone && series === 0 ? formatRounded(number, 8) : formatNumber(number);
    };
    const wholeSteps = Array.from(
      { length: 30 },
      (_, index) => [1, 2, 5][index % 3]! * 10 ** Math.floor(index / 3),
    );
    return {
      ...this.#size,
      // The last label is centred on the right edge.
      padding: [
        8,
        ({ scales: { x } }) => Math.max(16, tickWidth(x?.min ?? 0, x?.max ?? 0) / 2),
        0,
        0,
      ],
      scales: {
        x: { time: false, ...(bars && { range: barRange }) },
        y: bars ? { range: (_, _min, max) => [0, 1.05 * max] } : {},
      },
      axes: [
        {
          ...axis,
          size: 24,
          space: (_plot, _axis, min, max) => Math.max(70, tickWidth(min, max) + 24),
          grid: { show: false },
          ...(!bars && { incrs: wholeSteps }),
        },
        {
          ...axis,
          size: (_, texts) =>
            16 + DIGIT_WIDTH * Math.max(2, ...(texts ?? []).map(({ length }) => length)),
        },
      ],
      series: [
        { label: across, value },
        ...lines.map(({ name }, index): UPlot.Series => {
          const color = this.#color(
            NAMED_COLORS.get(name) ?? LINE_COLORS[index % LINE_COLORS.length]!,
          );
          const line = { label: name || 'value', value, stroke: color, width: isDense ? 1 : 1.5 };
          if (!bars) return { ...line, points: { fill: color } };
          return {
            ...line,
            width: 0,
            fill: color,
            points: { show: false },
            paths: UPlot.paths.bars!(
              isLone ? { size: [1, LONE_BAR_WIDTH] } : { align: 1, size: [0.9] },
            ),
          };
        }),
      ],
      hooks: {
        setSelect: [
          (plot) => {
            const { left, width } = plot.select;
            if (width > 0)
              this.#onZoom([plot.posToVal(left, 'x'), plot.posToVal(left + width, 'x')]);
          },
        ],
      },
    };
  }
}
