/** A text file as rpcc reads it: decoded, without a byte-order mark, with LF line ends. */
export interface Source {
  readonly path: string;
  readonly text: string;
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

export function positionOf({ source: { text }, offset }: Location): Position {
  let line = 1;
  let start = 0;
  let end = text.indexOf('\n');
  while (end !== -1 && end < offset) {
    line++;
    start = end + 1;
    end = text.indexOf('\n', start);
  }
  return { line, column: offset - start + 1, lineText: text.slice(start, end === -1 ? undefined : end) };
}
