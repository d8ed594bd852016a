declare module 'virtual:reader' {
  export const script: string;
  export const style: string;
}

declare module 'virtual:package' {
  /** The library as a package: texts by their paths. */
  const files: Record<string, string>;
  export default files;
}

declare module 'virtual:project-template' {
  /** Texts by their paths in a project. */
  const files: Record<string, string>;
  export default files;
}
