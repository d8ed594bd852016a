import { describeValue, Gpu } from '../../../runtime/toolkit.ts';
import type { Tensor } from '../core/tensor.ts';
import { activeTrace, fail, layerName } from '../core/trace.ts';
import { Graph } from '../graph/graph.ts';
import type { Model } from '../graph/model.ts';
import { conform } from './element-types.ts';
import { messageOf, OnnxError } from './error.ts';
import { IMPORTERS } from './importers/index.ts';
import { OnnxNode } from './node.ts';
import {
  decode,
  type AttributeProto,
  type GraphProto,
  type NodeProto,
  type ValueInfoProto,
} from './proto.ts';
import { readTensor, readType } from './tensors.ts';
import { Value } from './value.ts';

const OLDEST_OPSET = 6;

/** Reads an ONNX file. The graph's inputs and outputs keep the model's own layout. */
export async function loadOnnx(gpu: Gpu, bytes: ArrayBuffer | Uint8Array | Blob): Promise<Graph> {
  const given = bytes instanceof Blob ? await bytes.arrayBuffer() : bytes;
  if (!(gpu instanceof Gpu) || !(given instanceof ArrayBuffer || given instanceof Uint8Array))
    throw new TypeError(
      `loadOnnx: expected gpu and an ArrayBuffer, a Uint8Array or a Blob, got ${describeValue(bytes)}.`,
    );
  const model = readModel(
    gpu,
    new Uint8Array(given instanceof ArrayBuffer ? given.slice(0) : given),
  );
  const graph = new Graph(gpu, model);
  const shapes = Object.values(model.inputs);
  if (model.known?.length || shapes.some((sides) => sides.includes(undefined, 1))) return graph;
  try {
    graph.prepare();
  } catch (cause) {
    graph.destroy();
    // A batch of 1 is only a guess, and the model may be right for the one that a run gives.
    if (cause instanceof OnnxError && shapes.some((sides) => sides.includes(undefined)))
      return graph;
    throw cause instanceof OnnxError
      ? cause
      : new OnnxError(`The model cannot run here: ${messageOf(cause)}`, { cause });
  }
  return graph;
}

function isStandard({ domain }: { domain?: string }): boolean {
  return !domain || domain === 'ai.onnx';
}

function operatorOf(node: NodeProto): string {
  return isStandard(node) ? (node.opType ?? '') : `${node.domain}.${node.opType}`;
}

function readModel(gpu: Gpu, bytes: Uint8Array): Model {
  const { graph, opsetImport } = decode('Model', bytes);
  if (!graph?.output.length || opsetImport.length === 0)
    throw new OnnxError(
      `The file is cut short, garbled or not ONNX: it has no ${graph?.output.length ? 'opset' : 'graph with outputs'}.`,
    );
  const unsupported = [...new Set(graph.node.map(operatorOf))].filter(
    (name) => !IMPORTERS.has(name),
  );
  if (unsupported.length > 0)
    throw new OnnxError(`The model uses unsupported operators: ${unsupported.sort().join(', ')}.`);
  const opset = opsetImport.find(isStandard)?.version ?? 0;
  if (opset < OLDEST_OPSET && graph.node.some(isStandard))
    throw new OnnxError(
      `The model has opset ${opset}, and the oldest supported is ${OLDEST_OPSET}.`,
    );
  if (graph.sparseInitializer?.length)
    throw new OnnxError('The model has sparse weights, which are not supported.');

  const weights = new Map(
    graph.initializer.map((tensor) => [tensor.name ?? '', Value.of(gpu, readTensor(tensor))]),
  );
  const attributes = new Map<AttributeProto, Value>();
  for (const attribute of graph.node.flatMap((node) => node.attribute))
    if (attribute.t) attributes.set(attribute, Value.of(gpu, readTensor(attribute.t)));
  const inputs = graph.input.filter(({ name = '' }) => !weights.has(name)).map(readInput);
  const outputs = graph.output.map(({ name = '' }) => name);
  checkOrder(graph, [...weights.keys(), ...inputs.map(({ name }) => name)]);
  const { nodes, known } = findNeeded(graph.node, outputs);

  function build(given: Record<string, Tensor>): Record<string, Tensor> {
    const values = new Map(weights);
    for (const { name, type } of inputs)
      values.set(name, conform(new Value(given[name]!).typed(type)));
    for (const proto of nodes) {
      const read = proto.input.map((name) => (name ? values.get(name) : undefined));
      const results = importNode(new OnnxNode(gpu, opset, proto, read, attributes));
      for (const [index, name] of proto.output.entries())
        if (name) values.set(name, results[index]!);
    }
    const plain = (label: string): Tensor =>
      activeTrace!.within({ name: 'output', label }, () => values.get(label)!.plain);
    return Object.fromEntries(outputs.map((name) => [name, plain(name)]));
  }
  return {
    inputs: Object.fromEntries(inputs.map(({ name, sides }) => [name, sides])),
    known: inputs.map(({ name }) => name).filter((name) => known.has(name)),
    outputs,
    build,
    bytes,
  };
}

function readInput({ name = '', type }: ValueInfoProto): {
  name: string;
  sides: (number | undefined)[];
  type: number;
} {
  const { shape, elemType } = type?.tensorType ?? {};
  if (!shape)
    throw new OnnxError(`The input '${name}' is not declared as a tensor with a number of axes.`);
  // Some exporters write -1 for an open side.
  const sides = shape.dim.map(({ dimValue = -1 }) => (dimValue < 0 ? undefined : dimValue));
  return { name, sides, type: readType(`The input '${name}'`, elemType) };
}

function checkOrder({ node, output }: GraphProto, given: string[]): void {
  const defined = new Set(given);
  const check = (name = ''): void => {
    if (!defined.has(name))
      throw new OnnxError(`The model is garbled: '${name}' is read before anything gives it.`);
  };
  for (const { input, output } of node) {
    for (const name of input) if (name) check(name);
    for (const name of output) if (name) defined.add(name);
  }
  for (const { name } of output) check(name);
}

/** The nodes that the outputs depend on, and the values that must be known on the CPU. */
function findNeeded(
  all: NodeProto[],
  outputs: string[],
): { nodes: NodeProto[]; known: Set<string> } {
  const [needed, known] = [new Set(outputs), new Set<string>()];
  const nodes = all.toReversed().filter((node) => {
    if (!node.output.some((name) => needed.has(name))) return false;
    const importer = IMPORTERS.get(operatorOf(node))!;
    const folds = !importer.isAboutShape && node.output.some((name) => known.has(name));
    for (const [index, name] of node.input.entries()) {
      if (name) needed.add(name);
      if (name && (folds || importer.known?.includes(index))) known.add(name);
    }
    return true;
  });
  return { nodes: nodes.reverse(), known };
}

function importNode(node: OnnxNode): Value[] {
  const { proto, inputs } = node;
  return activeTrace!.within({ name: proto.opType!, label: proto.name || undefined }, () => {
    try {
      const results = [IMPORTERS.get(operatorOf(proto))!(node)].flat();
      if (proto.output.slice(results.length).some(Boolean))
        fail(`it has only ${results.length} outputs`);
      return results.map((result) => {
        const value = result instanceof Value ? result : new Value(result);
        return conform(value.typed(value.type ?? inputs[0]?.type), proto.opType);
      });
    } catch (cause) {
      const message = messageOf(cause);
      throw new OnnxError(
        message.startsWith(layerName()) ? message : `${layerName()}: ${message}`,
        { cause },
      );
    }
  });
}
