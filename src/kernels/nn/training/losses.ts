import { readFraction } from '../../arguments.ts';
import { range, sameShape, shapeText } from '../core/shape.ts';
import { literal, type Tensor } from '../core/tensor.ts';
import { fail, layerName } from '../core/trace.ts';
import { affine } from '../layers/activations.ts';
import { square } from '../layers/normalising.ts';
import { reduceAway, softmax } from '../operations/lines.ts';
import { filled, map } from '../operations/map.ts';
import { axisOf, reshape } from '../operations/rearrange.ts';
import { loss, requireSameShape, type LossOptions } from './loss.ts';

/** The options of `sigmoidCrossEntropy`. */
export interface CrossEntropyOptions extends LossOptions {
  /** The share of each label that is spread evenly over the classes. 0 by default. */
  labelSmoothing?: number;
}

/** The options of `softmaxCrossEntropy`. */
export interface SoftmaxCrossEntropyOptions extends CrossEntropyOptions {
  /** The axis of the classes. The last by default. */
  axis?: number;
}

/** The mean of (prediction − target)². */
export function meanSquaredError(
  prediction: Tensor,
  target: Tensor,
  options: LossOptions = {},
): Tensor {
  return loss('meanSquaredError', { prediction, target }, options, [], () =>
    square(error(prediction, target)),
  );
}

/** The mean of |prediction − target|. */
export function meanAbsoluteError(
  prediction: Tensor,
  target: Tensor,
  options: LossOptions = {},
): Tensor {
  return loss('meanAbsoluteError', { prediction, target }, options, [], () =>
    map('abs', [error(prediction, target)]),
  );
}

/**
 * The mean over items of −Σ label·log softmax(logits). `labels` are the probabilities of the classes,
 * or without that axis, the index of each item's class.
 */
export function softmaxCrossEntropy(
  logits: Tensor,
  labels: Tensor,
  options: SoftmaxCrossEntropyOptions = {},
): Tensor {
  return loss(
    'softmaxCrossEntropy',
    { logits, labels },
    options,
    ['axis', 'labelSmoothing'],
    () => {
      const axis = axisOf(logits, options.axis);
      const shares = smoothed(probabilities(labels, logits, axis), logits.shape[axis]!, options);
      return affine(
        reduceAway(map('multiply', [shares, softmax(logits, axis, true)]), 'sum', [axis]),
        -1,
      );
    },
  );
}

/** The mean of −label·log p − (1 − label)·log(1 − p), where p is sigmoid(logit). */
export function sigmoidCrossEntropy(
  logits: Tensor,
  labels: Tensor,
  options: CrossEntropyOptions = {},
): Tensor {
  return loss('sigmoidCrossEntropy', { logits, labels }, options, ['labelSmoothing'], () => {
    requireSameShape(logits, labels);
    return map('subtract', [
      map('softplus', [logits]),
      map('multiply', [logits, smoothed(labels, 2, options)]),
    ]);
  });
}

/** The mean of max(0, 1 − sign·score), where the sign is 1 for a label above zero, and else −1. */
export function hinge(scores: Tensor, labels: Tensor, options: LossOptions = {}): Tensor {
  return loss('hinge', { scores, labels }, options, [], () => {
    requireSameShape(scores, labels);
    const signs = affine(map('greater', [labels, filled([], 0)]), 2, -1);
    return map('relu', [affine(map('multiply', [signs, scores]), -1, 1)], 0);
  });
}

function error(prediction: Tensor, target: Tensor): Tensor {
  requireSameShape(prediction, target);
  return map('subtract', [prediction, target]);
}

function smoothed(labels: Tensor, classes: number, options: CrossEntropyOptions): Tensor {
  const share = readFraction(layerName(), 'labelSmoothing', options.labelSmoothing ?? 0);
  return affine(labels, 1 - share, share / classes);
}

function probabilities(labels: Tensor, { gpu, shape }: Tensor, axis: number): Tensor {
  if (sameShape(labels.shape, shape)) return labels;
  const items = shape.toSpliced(axis, 1);
  if (!sameShape(labels.shape, items))
    fail(
      `'labels' need the shape ${shapeText(shape)}, or ${shapeText(items)} as indices, got ${shapeText(labels.shape)}`,
    );
  const classes = literal(
    gpu,
    range(shape[axis]!),
    shape.map((side, other) => (other === axis ? side : 1)),
  );
  return map('equal', [reshape(labels, shape.with(axis, 1)), classes]);
}
