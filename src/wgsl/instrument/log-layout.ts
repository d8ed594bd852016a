// The log buffer that rewritten kernels append to. A record is its site and call, the three ids of its
// invocation, and then the site's values.

/** Each kind of record has room of its own, so that a flood of one cannot crowd out another. */
export const SECTIONS = ['print', 'assert', 'bounds', 'loop', 'nan', 'history'] as const;
export type Section = (typeof SECTIONS)[number];

export const RECORD_HEAD = 4;
export const MOST_VALUES = 64;
/** A record that starts within a section's capacity is written whole. */
const SLACK = RECORD_HEAD + MOST_VALUES;
/** `halt`, then the words used and the records missed for each section. */
export const HEADER_WORDS = 1 + 2 * SECTIONS.length;

/** In words. `history` takes the rest of the buffer. */
const CAPACITIES = { print: 40_000, assert: 1024, bounds: 4096, loop: 256, nan: 256, history: 0 };

/** Where a section starts, after the header. */
export function sectionStart(section: Section): number {
  return SECTIONS.slice(0, SECTIONS.indexOf(section)).reduce(
    (sum, other) => sum + CAPACITIES[other] + SLACK,
    0,
  );
}

export function sectionCapacity(section: Section, historyWords: number): number {
  return section === 'history' ? historyWords : CAPACITIES[section];
}

export function logWords(historyWords: number): number {
  return HEADER_WORDS + sectionStart('history') + historyWords + SLACK;
}

/** What every logging kernel is given. Names start with `$`, which stands for a free prefix. */
export function logDeclarations(logBinding: number, callBinding: number): string {
  const [print, assert, bounds, loop, nan, history] = SECTIONS.map(
    (section, index) => `${index}u, ${sectionStart(section)}u`,
  );
  const section = (place: string | undefined, name: Section): string =>
    `vec3u(${place}, ${CAPACITIES[name]}u)`;
  return `
struct $Log { halt: atomic<u32>, used: array<atomic<u32>, ${SECTIONS.length}>, missed: array<atomic<u32>, ${SECTIONS.length}>, words: array<u32> }
// History is kept for the invocations from first to last and, with a watch, only of writes to it.
struct $Call { first: vec3u, serial: u32, last: vec3u, watch: vec3u }
@group(0) @binding(${logBinding}) var<storage, read_write> $log: $Log;
@group(0) @binding(${callBinding}) var<uniform> $call: $Call;
var<private> $id: vec3u;

// Each of these returns where a record's values go, or 0 if there is no room.
fn $open(section: vec3u, site: u32, values: u32) -> u32 {
  var at = atomicLoad(&$log.used[section.x]);
  if at < section.z { at = atomicAdd(&$log.used[section.x], ${RECORD_HEAD}u + values); }
  if at >= section.z {
    if section.x == 0u || atomicLoad(&$log.missed[section.x]) == 0u { atomicAdd(&$log.missed[section.x], 1u); }
    return 0u;
  }
  at += section.y;
  $log.words[at] = site | ($call.serial << 16u);
  $log.words[at + 1u] = $id.x;
  $log.words[at + 2u] = $id.y;
  $log.words[at + 3u] = $id.z;
  return at + ${RECORD_HEAD}u;
}
fn $open_print(site: u32, values: u32) -> u32 { return $open(${section(print, 'print')}, site, values); }
fn $open_assert(site: u32, values: u32) -> u32 { return $open(${section(assert, 'assert')}, site, values); }
fn $open_bounds(site: u32, values: u32) -> u32 { return $open(${section(bounds, 'bounds')}, site, values); }
fn $open_loop(site: u32, values: u32) -> u32 { return $open(${section(loop, 'loop')}, site, values); }
fn $open_nan(site: u32, values: u32) -> u32 { return $open(${section(nan, 'nan')}, site, values); }
fn $open_history(site: u32, values: u32) -> u32 {
  if any($id < $call.first) || any($id > $call.last) { return 0u; }
  return $open(vec3u(${history}, arrayLength(&$log.words) - ${sectionStart('history') + SLACK}u), site, values);
}

// These stand inside expressions. What they return is as uniform as what they are given.
fn $index(slot: ptr<function, u32>, site: u32, index: u32, length: u32) -> u32 {
  *slot = index;
  if index >= length {
    let at = $open_bounds(site, 2u);
    if at != 0u { $log.words[at] = index; $log.words[at + 1u] = length; }
  }
  return index;
}
fn $keep(slot: ptr<function, vec3u>, value: vec3u) -> vec3u {
  *slot = value;
  return value;
}
// An address is a variable's number and a byte in it. A read has the size 0.
fn $access(site: u32, address: vec2u, written: u32) -> u32 {
  let watch = $call.watch;
  if watch.z == 0u || (written > 0u && address.x == watch.x && address.y < watch.z && address.y + written > watch.y) {
    let at = $open_history(site, 2u);
    if at != 0u { $log.words[at] = address.x; $log.words[at + 1u] = address.y; }
  }
  return 0u;
}
fn $texel(site: u32, texel: vec3u, size: vec3u) -> u32 {
  if any(texel >= size) {
    let at = $open_bounds(site, 6u);
    if at != 0u { for (var i = 0u; i < 3u; i++) { $log.words[at + i] = texel[i]; $log.words[at + 3u + i] = size[i]; } }
  }
  return 0u;
}
fn $barrier(site: u32) -> u32 {
  if $call.watch.z == 0u { _ = $open_history(site, 0u); }
  return 0u;
}
fn $condition(site: u32, value: bool) -> bool {
  let at = $open_history(site, 1u);
  if at != 0u { $log.words[at] = u32(value); }
  return value;
}
fn $finite(site: u32, value: f32) {
  let bits = bitcast<u32>(value);
  if (bits & 0x7f800000u) == 0x7f800000u {
    let at = $open_nan(site, 1u);
    if at != 0u { $log.words[at] = bits; }
  }
}`;
}
