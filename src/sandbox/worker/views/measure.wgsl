// Boils a plane down to a few numbers. Each invocation takes one run of its values, row after row.

struct Runs {
  start: u32,
  end: u32,
  length: u32,
  width: u32,
  first_channel: u32,
  channels: u32,
  // A power of two that keeps a run's sum finite.
  scale: f32,
}

// `low` and `high` are keys: bits changed so that they sort as their numbers do.
struct Summary { low: u32, high: u32, sum: f32, finite: u32, nan: u32, infinite: u32 }

// Integers are binned by their keys, `keys` to a bin, since a float cannot tell large ones apart.
struct Bins { start: f32, width: f32, first_key: u32, keys: u32 }

@group(2) @binding(0) var<uniform> runs: Runs;
@group(2) @binding(1) var<storage, read_write> summaries: array<Summary>;
@group(2) @binding(2) var<uniform> bins: Bins;
@group(2) @binding(3) var<storage, read_write> counts: array<atomic<u32>>;
@group(2) @binding(4) var<uniform> window: vec4u;
@group(2) @binding(5) var<storage, read_write> texels: array<vec4u>;

fn key_of(bits: u32, kind: u32) -> u32 {
  if kind == FLOAT && bits >= 0x80000000 { return ~bits; }
  return select(bits, bits ^ 0x80000000, kind == FLOAT || kind == SIGNED);
}

@compute @workgroup_size(64)
fn summarise(@builtin(global_invocation_id) id: vec3u) {
  let kind = kind_of_plane();
  let first = runs.start + id.x * runs.length;
  var summary = Summary(0xffffffff, 0, 0, 0, 0, 0);
  for (var i = first; i < min(first + runs.length, runs.end); i++) {
    let at = vec2(i % runs.width, i / runs.width);
    if is_blank(at) { continue; }
    let bits = load_plane(at);
    let nan = is_nan(bits, kind);
    let infinite = is_infinite(bits, kind);
    let value = value_of(bits, kind);
    for (var c = runs.first_channel; c < runs.first_channel + runs.channels; c++) {
      summary.nan += u32(nan[c]);
      summary.infinite += u32(infinite[c]);
      if nan[c] || infinite[c] { continue; }
      let key = key_of(bits[c], kind);
      summary.low = min(summary.low, key);
      summary.high = max(summary.high, key);
      summary.sum += value[c] * runs.scale;
      summary.finite++;
    }
  }
  summaries[id.x] = summary;
}

@compute @workgroup_size(64)
fn count(@builtin(global_invocation_id) id: vec3u) {
  let kind = kind_of_plane();
  let first = runs.start + id.x * runs.length;
  for (var i = first; i < min(first + runs.length, runs.end); i++) {
    let bits = load_plane(vec2(i % runs.width, i / runs.width));
    if is_nan(bits, kind).r || is_infinite(bits, kind).r { continue; }
    // In halves, since the distance between two floats can be more than a float holds.
    var bin = u32((value_of(bits, kind).r / 2 - bins.start / 2) / (bins.width / 2));
    if bins.keys > 0 { bin = (key_of(bits.r, kind) - bins.first_key) / bins.keys; }
    atomicAdd(&counts[min(bin, arrayLength(&counts) - 1)], 1);
  }
}

@compute @workgroup_size(8, 8)
fn probe(@builtin(global_invocation_id) id: vec3u) {
  texels[id.y * window.z + id.x] = load_plane(window.xy + id.xy);
}
