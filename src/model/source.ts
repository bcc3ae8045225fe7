/** A text file as rpcc reads it: decoded, without a byte-order mark, with LF line ends. */
export interface Source {
  readonly path: string;
  readonly text: string;
  /** Set for a schema that is no text, whose `text` is then empty. */
  readonly bytes?: Uint8Array;
}

/** A stretch of a source, in UTF-16 units. Line and column are worked out only when it is shown. */
export interface Location {
  readonly source: Source;
  readonly offset: number;
  readonly length?: number;
}

export interface Diagnostic {
  readonly severity: 'error' | 'warning';
  readonly message: string;
  readonly location?: Location | undefined;
  /** What to do about it, as a sentence. */
  readonly hint?: string | undefined;
}

interface Position {
  /** From 1, like `column`. */
  readonly line: number;
  readonly column: number;
  readonly lineText: string;
}

/** Where each line of a source starts, so that many positions take no more than one reading. */
const lineStarts = new WeakMap<Source, Uint32Array>();

/** Not in a plain list, since a text of empty lines would fill the heap with that. */
function findLineStarts(text: string): Uint32Array {
  let lines = 1;
  for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) lines++;
  const starts = new Uint32Array(lines);
  for (let line = 1; line < lines; line++) starts[line] = text.indexOf('\n', starts[line - 1]) + 1;
  return starts;
}

export function positionOf({ source, offset }: Location): Position {
  const { text } = source;
  const starts = lineStarts.get(source) ?? findLineStarts(text);
  lineStarts.set(source, starts);
  let line = 1;
  for (let last = starts.length; line < last; ) {
    const middle = (line + last) >> 1;
    if ((starts[middle] as number) <= offset) line = middle + 1;
    else last = middle;
  }
  const start = starts[line - 1] as number;
  return { line, column: offset - start + 1, lineText: text.slice(start, (starts[line] ?? text.length + 1) - 1) };
}
