import {
  formatBytes,
  formatDuration,
  formatSetting,
  formatShape,
  formatShare,
  plural,
} from '../../base/format.ts';
import { benchLines } from '../../cells/views/timing/bench-text.ts';
import { graphSummary, statisticsText } from '../../cells/views/summary-text.ts';
import { controlValue } from '../../notebook/controls.ts';
import type { Cell } from '../../notebook/model.ts';
import type { AccessMap } from '../../sandbox/protocol/debug.ts';
import type { PrintsOutput } from '../../sandbox/protocol/outputs.ts';
import type {
  BufferOutput,
  GraphOutput,
  Inspected,
  Output,
} from '../../sandbox/protocol/outputs.ts';
import type { WorkerChannel } from '../../sandbox/client/session.ts';

const SHOWN_ELEMENTS = 100;

/** An output as plain text. Without the worker, a buffer has only its heading. */
export async function outputText(
  output: Output,
  cell: Cell,
  worker: WorkerChannel | undefined,
): Promise<string> {
  if (output.kind === 'log') return output.text;
  if (output.kind === 'prints') return printsText(output);
  if (output.kind === 'controls') {
    const lines = output.controls.map((control) => {
      const value = controlValue(control, cell);
      return `${control.name} = ${control.options?.[value[0]!] ?? value.map(formatSetting).join(', ')}`;
    });
    return lines.join('\n');
  }
  if (output.kind === 'bench') return benchLines(output).join('\n');
  if (output.kind === 'differences') {
    const rows = output.rows.filter(({ differs }) => differs);
    return rows
      .map(({ place, expected, actual }) => `${place}: expected ${expected}, got ${actual}`)
      .join('\n');
  }
  const label = output.label === undefined ? '' : `${output.label}: `;
  if (output.kind === 'accesses') return label + accessesText(output.map);
  if (output.kind === 'value') return label + valueText(output.value);
  if (output.kind === 'progress') return label + formatShare(output.share);
  if (output.kind === 'file') return `${label}${output.name}, ${formatBytes(output.blob.size)}`;
  if (output.kind === 'texture') return `${label}texture ${output.size.join('×')} ${output.format}`;
  if (output.kind === 'graph') return label + (await graphText(output, worker));
  if (output.tensor) return label + (await tensorText(output, worker));
  const heading = `${label}array<${output.type}, ${output.length}>`;
  return worker ? `${heading} ${await elementsText(output, worker)}` : heading;
}

export function printsText({ lines, dropped }: PrintsOutput): string {
  const texts = lines.map(({ label, text }) => `[${label}] ${text}`);
  if (dropped > 0) texts.push(`… ${plural(dropped, 'more line')} dropped`);
  return texts.join('\n');
}

function accessesText({ kernel, invocations, accesses, isPartial }: AccessMap): string {
  const counts = `${plural(accesses.length, 'access', 'accesses')} by ${plural(invocations.length, 'invocation')}`;
  return `access map of ${kernel}, ${isPartial ? 'the first ' : ''}${counts}`;
}

async function tensorText(
  output: BufferOutput,
  worker: WorkerChannel | undefined,
): Promise<string> {
  const { view, type, shape = [], length, series } = output;
  const heading = `tensor ${type} ${formatShape(shape)}`;
  if (!worker || length === 0) return heading;
  const statistics = await worker.call('statistics', view, { series: series[0] });
  const { nan, infinite } = statistics;
  const figures = [
    length > 1 && statisticsText(statistics),
    nan && `${nan} NaN`,
    infinite && `${infinite} infinite`,
  ];
  return `${[heading, ...figures].filter(Boolean).join(' · ')}\n${await elementsText(output, worker)}`;
}

async function graphText(output: GraphOutput, worker: WorkerChannel | undefined): Promise<string> {
  const times = (await worker?.call('layerTimes', output.timing)) ?? [];
  const rows = output.layers.map(({ name, label = '', fused, shape, inputs, kernels }, index) => [
    String(index),
    [name, ...fused].join(' + '),
    label,
    inputs.length > 0 ? `← ${inputs.join(', ')}` : '',
    formatShape(shape),
    kernels.length > 0 && index < times.length ? formatDuration(times[index]!) : '',
  ]);
  const widths = rows[0]?.map((_, column) => Math.max(...rows.map((row) => row[column]!.length)));
  const lines = rows.map((row) =>
    row
      .map((text, column) => text.padEnd(widths![column]!))
      .join('  ')
      .trimEnd(),
  );
  return [['graph', ...graphSummary(output, times)].join(' · '), ...lines].join('\n  ');
}

async function elementsText(
  { view, length, columns }: BufferOutput,
  worker: WorkerChannel,
): Promise<string> {
  const rows = await worker.call('rows', view, 0, Math.min(length, SHOWN_ELEMENTS));
  const elements = rows.map((row) => {
    if (!columns[0]?.name) return row.join();
    return `{ ${row.map((text, index) => `${columns[index]?.name}: ${text}`).join(', ')} }`;
  });
  if (length > rows.length) elements.push(`… ${length - rows.length} more`);
  return columns[0]?.name ? `[\n  ${elements.join(',\n  ')}\n]` : `[${elements.join(', ')}]`;
}

/** One line where that says it all, and otherwise a line for each entry. */
function valueText({ text, entries, omitted }: Inspected, indent = ''): string {
  if (!entries || !text.includes('…')) return text;
  if (entries.every(([key, { kind }]) => kind === 'number' && /^\d+$/.test(key))) {
    return `[${entries.map(([, value]) => value.text).join(', ')}${omitted ? `, … ${omitted} more` : ''}]`;
  }
  const inner = `${indent}  `;
  const lines = entries.map(([key, value]) => `${inner}${key}: ${valueText(value, inner)}\n`);
  return `{\n${lines.join('')}${omitted ? `${inner}… ${omitted} more\n` : ''}${indent}}`;
}
