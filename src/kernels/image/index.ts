// `kernelbook/image`: filters and statistics of textures.

export { areaMax, areaMin, boxBlur, tentBlur, type WindowOptions } from './windows/area.ts';
export type { Rectangle } from '../arguments.ts';
export { add, divide, multiply, subtract, type ArithmeticOptions } from './pointwise/arithmetic.ts';
export { convert, type ConvertOptions } from './pointwise/convert.ts';
export { convolve, gaussianBlur, laplacian } from './convolution/convolve.ts';
export type {
  ConvolveOptions,
  GaussianBlurOptions,
  LaplacianOptions,
} from './convolution/convolve.ts';
export type { FilterOptions } from './core/filter.ts';
export { median, type MedianOptions } from './windows/median.ts';
export { dilate, erode, type MorphologyOptions } from './windows/morphology.ts';
export type { Edge } from './core/pass.ts';
export { pyramid, type PyramidOptions } from './geometry/pyramid.ts';
export { resize, type ResizeOptions } from './geometry/resize.ts';
export { sobel } from './convolution/sobel.ts';
export { sourceRegion } from './core/source-region.ts';
export { threshold, type ThresholdOptions } from './pointwise/threshold.ts';
export { transpose } from './geometry/transpose.ts';
export * from './statistics/index.ts';
