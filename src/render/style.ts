type Paint = (text: string) => string;

/** What text means, apart from how a terminal shows it. */
export interface Style {
  readonly dim: Paint;
  readonly bold: Paint;
  /** A name from the schema. */
  readonly name: Paint;
  readonly good: Paint;
  readonly bad: Paint;
  readonly warn: Paint;
  /** Neighbouring indexes get different colours. */
  field(index: number, text: string): string;
}

const unchanged: Paint = (text: string): string => text;

export const PLAIN: Style = {
  dim: unchanged,
  bold: unchanged,
  name: unchanged,
  good: unchanged,
  bad: unchanged,
  warn: unchanged,
  field: (_index: number, text: string): string => text,
};
