declare module 'monaco-editor/languages/definitions/wgsl/wgsl.js' {
  export const language: Record<
    | 'atoms'
    | 'keywords'
    | 'reserved'
    | 'predeclared_enums'
    | 'predeclared_types'
    | 'predeclared_type_generators'
    | 'predeclared_type_aliases'
    | 'predeclared_intrinsics',
    string[]
  > & { tokenizer: { root: unknown[] } };
}
