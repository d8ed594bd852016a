/**
 * Gives each layer of a list a lane, counted from the left. Its result runs down that lane to the last
 * layer that reads it, so a chain is a straight line, and no edge passes through another layer.
 */
export function lanesOf(layers: readonly { inputs: readonly number[] }[]): number[] {
  const lastReaders = layers.map((_, index) => index);
  for (const [index, { inputs }] of layers.entries())
    for (const input of inputs) lastReaders[input] = index;
  const busyUntil: number[] = [];
  const lanes: number[] = [];
  for (const [index, { inputs }] of layers.entries()) {
    const ending = inputs.filter((input) => lastReaders[input] === index);
    const free = [...busyUntil, -1].findIndex((until) => until < index);
    const lane = ending.length > 0 ? Math.min(...ending.map((input) => lanes[input]!)) : free;
    busyUntil[lane] = lastReaders[index]!;
    lanes.push(lane);
  }
  return lanes;
}
