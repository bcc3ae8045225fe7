/** What `--input` accepts in place of the guess. docs/dumps.md describes each. */
export const CAPTURE_FORMS = [
  'raw',
  'hex',
  'dump',
  'literal',
  'decimal',
  'base64',
  'ihex',
  'strace',
  'sigrok',
  'csv',
  'pcap',
] as const;

export type CaptureForm = (typeof CAPTURE_FORMS)[number];
