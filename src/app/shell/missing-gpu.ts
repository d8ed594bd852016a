/** Why this browser offers no WebGPU, and what the reader can do. `reason` is the runtime's own message. */
export function explainMissingGpu(reason: string): [cause: string, cure: string] {
  if (!isSecureContext) {
    return [
      'This page is not on HTTPS, and browsers offer WebGPU only to secure pages.',
      'Open it at an https:// address, or on localhost.',
    ];
  }
  if (!navigator.gpu) {
    return [
      'This browser has no WebGPU, or has it switched off.',
      navigator.userAgent.includes('Firefox')
        ? 'Update Firefox, or set dom.webgpu.enabled in about:config and restart it.'
        : 'Open this page in a current Chrome, Edge, Firefox or Safari.',
    ];
  }
  return [
    reason,
    'Restart the browser after changing its graphics settings. In Chrome on Linux, ' +
      'also enable chrome://flags/#enable-unsafe-webgpu and chrome://flags/#enable-vulkan.',
  ];
}
