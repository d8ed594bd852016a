// Makes the software adapter pass for the least GPU that WebGPU allows: it calls itself hardware, so
// the library picks its hardware defaults, and has the default limits and no optional feature.

/** Refers to nothing outside itself, since its text also runs in the sandbox's worker. */
function poseAsHardware(): void {
  const { requestDevice } = GPUAdapter.prototype;
  GPUAdapter.prototype.requestDevice = function () {
    return requestDevice.call(this);
  };
  const info = { description: 'A plain GPU', isFallbackAdapter: false };
  for (const [name, value] of Object.entries(info))
    Object.defineProperty(GPUAdapterInfo.prototype, name, { get: () => value });
}

/** The worker's first message is its code, and the Worker class is that of a frame. */
function poseInSandbox(): void {
  const { get } = Object.getOwnPropertyDescriptor(HTMLIFrameElement.prototype, 'contentWindow')!;
  const patched = new WeakSet<Worker>();
  Object.defineProperty(HTMLIFrameElement.prototype, 'contentWindow', {
    get() {
      const frame = get!.call(this);
      const prototype = frame?.Worker.prototype;
      if (!prototype || patched.has(prototype)) return frame;
      patched.add(prototype);
      const { postMessage } = prototype;
      prototype.postMessage = function (code: unknown, ...rest: unknown[]) {
        const sent = typeof code === 'string' ? `(${poseAsHardware})();${code}` : code;
        postMessage.call(this, sent, ...rest);
      };
      return frame;
    },
  });
}

// Set-up files run again before each test file, in the same page.
if (!Reflect.has(globalThis, 'posesAsHardware')) {
  Reflect.set(globalThis, 'posesAsHardware', true);
  poseAsHardware();
  poseInSandbox();
}
