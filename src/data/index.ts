// `kernelbook/data`: reads CSV and NumPy files into typed arrays.

export { readCsv, type Column, type ColumnType, type CsvOptions, type Table } from './csv/csv.ts';
export { DataFileError } from './file.ts';
export { readNpy, type NpyArray, type NpyData, type NpyOptions } from './npy/npy.ts';
