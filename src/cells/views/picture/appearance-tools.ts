// The range, colour map and channel controls of a picture, and its legend.

import { html, nothing, type TemplateResult } from 'lit';
import { styleMap } from 'lit/directives/style-map.js';
import {
  CHANNELS,
  COLORMAPS,
  type Colormap,
  type Appearance,
} from '../../../sandbox/protocol/appearance.ts';
import type { TextureOutput } from '../../../sandbox/protocol/outputs.ts';
import { formatRange } from '../../../base/format.ts';
import { levelsOf, storedValue } from './texel-text.ts';
import { choice, numberField } from '../tools.ts';

type Range = [low: number, high: number];

export function isSingleChannel(
  { channels }: TextureOutput,
  { channel, difference }: Appearance,
): boolean {
  return channels === 1 || channel?.length === 1 || Boolean(difference);
}

/** The inputs that change how a picture is drawn. `range` is the one that it was last drawn with. */
export function appearanceTools(
  output: TextureOutput,
  appearance: Appearance,
  range: Range,
  change: (appearance: Appearance) => void,
): TemplateResult {
  const { channels, mips, isVolume } = output;
  const { mip = 0, layer = 0, channel = 'rgba', colormap = 'grey' } = appearance;
  const layers = isVolume ? Math.max(1, output.layers >> mip) : output.layers;
  const offered = CHANNELS.filter((name) => name.length > 1 || 'rgba'.indexOf(name) < channels);
  const levels = levelsOf(output);
  const end = (label: string, index: 0 | 1): TemplateResult =>
    numberField(label, storedValue(range[index], output), (value) =>
      change({ range: range.with(index, value / levels) as Range }),
    );
  const isAuto = appearance.range === 'auto';
  return html`
    ${channels > 1 && !appearance.difference ? choice('Channel', offered, channel, (channel) => change({ channel })) : nothing}
    ${isSingleChannel(output, appearance) ? choice('Colours', Object.keys(COLORMAPS) as Colormap[], colormap, (colormap) => change({ colormap })) : nothing}
    <span>
      ${end('From', 0)} ${end('to', 1)}
      <label><input type="checkbox" .checked=${isAuto} @change=${() => change({ range: isAuto ? range : 'auto' })} /> Auto</label>
    </span>
    ${mips > 1 ? numberField('Mip', mip, (mip) => change({ mip }), mips - 1) : nothing}
    ${layers > 1 ? numberField(isVolume ? 'Slice' : 'Layer', layer, (layer) => change({ layer }), layers - 1) : nothing}
  `;
}

export function legend(
  output: TextureOutput,
  { colormap = 'grey' }: Appearance,
  range: Range,
): TemplateResult {
  const stops = (COLORMAPS[colormap] ?? '').split(' ').map((hex) => `#${hex}`);
  const [low, high] = formatRange(range.map((value) => storedValue(value, output)) as Range, 4);
  return html`<span class="caption legend">
    ${low} <i style=${styleMap({ backgroundImage: `linear-gradient(90deg, ${stops.join()})` })}></i> ${high}
  </span>`;
}
