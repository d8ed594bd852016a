/** The worker's code as text; build/sandbox-worker.ts makes it. */
declare module 'virtual:sandbox-worker' {
  const code: string;
  export default code;
}

declare module 'virtual:sandbox-libraries' {
  /** Loads each kernel library's code, by its specifier. */
  const loaders: Record<string, () => Promise<{ default: string }>>;
  export default loaders;
}
