export type { LayerOptions } from './core/layer.ts';
export type { Tensor, TensorType } from './core/tensor.ts';
export { weightsOf, type PerChannel, type Weights, type WeightSource } from './core/weights.ts';
export type { GraphPlan, LayerPlan } from './graph/describe.ts';
export { graph, type Graph, type GraphInput, type GraphOptions } from './graph/graph.ts';
export {
  abs,
  elu,
  hardSigmoid,
  linear,
  logSoftmax,
  prelu,
  relu,
  reluN,
  sigmoid,
  softmax,
  softplus,
  softsign,
  tanh,
  type Activation,
  type ActivationOptions,
  type AxisOptions,
} from './layers/activations.ts';
export * from './layers/arithmetic.ts';
export * from './layers/binary.ts';
export * from './layers/create.ts';
export {
  batchNorm,
  batchStatistics,
  crossChannelNorm,
  instanceNorm,
  localContrastNorm,
  spatialNorm,
  type BatchNormOptions,
  type CrossChannelNormOptions,
  type InstanceNormOptions,
  type LocalContrastNormOptions,
  type SpatialNormOptions,
} from './layers/normalising.ts';
export type { Padding, PaddingPolicy, PaddingSizes } from './layers/padding.ts';
export {
  averagePool,
  globalAveragePool,
  globalL2Pool,
  globalMaxPool,
  l2Pool,
  maxPool,
  type AveragePoolOptions,
  type PoolOptions,
} from './layers/pooling.ts';
export * from './layers/products.ts';
export * from './layers/recurrent.ts';
export * from './layers/shapes.ts';
export type { WindowOptions } from './layers/window.ts';
export { OnnxError } from './onnx/error.ts';
export { loadOnnx } from './onnx/load.ts';
export * from './training/dropout.ts';
export { gradients } from './training/gradients.ts';
export * from './training/layer-gradients.ts';
export type { LossOptions } from './training/loss.ts';
export * from './training/losses.ts';
export { adam, type AdamOptions } from './training/adam.ts';
export { sgd, type SgdOptions } from './training/sgd.ts';
export type { Optimizer, OptimizerOptions } from './training/optimizer.ts';
export * from './training/yolo.ts';
