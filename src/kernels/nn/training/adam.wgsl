// One step of Adam (Kingma and Ba, 2015). Each weight moves against the moving average of its
// gradient, divided by the root of the moving average of the gradient's square. So a step is about
// as long as the learning rate, however large or small the gradients are.

struct Settings {
  learningRate: f32,
  weightDecay: f32,
  // Each is (β, 1 − β): how much of an average is kept, and how much of the new value comes in.
  // The CPU subtracts, since in f32 a β close to 1 would leave few digits.
  beta1: vec2f,
  beta2: vec2f,
  epsilon: f32,
}

@group(0) @binding(0) var<uniform> settings: Settings;
@group(0) @binding(1) var<storage> gradient: array<f32>;
@group(0) @binding(2) var<storage, read_write> weights: array<f32>;
@group(0) @binding(3) var<storage, read_write> mean: array<f32>;
@group(0) @binding(4) var<storage, read_write> meanSquare: array<f32>;
// The averages start at zero, so after t steps they are too small by these factors, 1 − βᵗ.
@group(0) @binding(5) var<storage, read_write> correction1: array<f32>;
@group(0) @binding(6) var<storage, read_write> correction2: array<f32>;

fn movingAverage(average: f32, value: f32, beta: vec2f) -> f32 {
  return beta.x * average + beta.y * value;
}

// Runs once in each step. 1 − βᵗ is the same moving average, of a value that is always 1.
@compute @workgroup_size(1)
fn adamCorrections() {
  correction1[0] = movingAverage(correction1[0], 1, settings.beta1);
  correction2[0] = movingAverage(correction2[0], 1, settings.beta2);
}

// Then runs for each tensor of weights, with one invocation for each weight.
@compute @workgroup_size(64)
fn adamUpdate(@builtin(global_invocation_id) id: vec3u) {
  let i = id.x;
  let g = gradient[i];
  let m = movingAverage(mean[i], g, settings.beta1);
  let v = movingAverage(meanSquare[i], g * g, settings.beta2);
  mean[i] = m;
  meanSquare[i] = v;

  let direction = (m / correction1[0]) / (sqrt(v / correction2[0]) + settings.epsilon);
  let kept = 1 - settings.learningRate * settings.weightDecay;
  weights[i] = kept * weights[i] - settings.learningRate * direction;
}
