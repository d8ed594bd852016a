// Moves a value along with its key.

import package::types::Value;

@group(0) @binding(6) var<storage, read> values: array<Value>;
@group(0) @binding(7) var<storage, read_write> sortedValues: array<Value>;

fn carry(origin: u32, place: u32) {
  sortedValues[place] = values[origin];
}
