import type { CaptureForm } from '../forms.ts';
import { base64Reader } from './base64.ts';
import { csvReader } from './csv.ts';
import { DumpReader } from './dump-reader.ts';
import { intelHexReader } from './intel-hex.ts';
import { LineSplitter, Transcoder } from './lines.ts';
import { decimalReader, literalReader } from './literals.ts';
import type { CaptureReader, LineReader, Output } from './output.ts';
import { plainHexReader } from './plain-hex.ts';
import { sigrokReader } from './sigrok.ts';
import { StraceReader } from './strace.ts';

export type TextForm = Exclude<CaptureForm, 'raw' | 'pcap'>;

const READERS: Readonly<Record<TextForm, (output: Output, isGuessed: boolean) => LineReader>> = {
  hex: plainHexReader,
  dump: (output, isGuessed) => new DumpReader(output, isGuessed),
  literal: literalReader,
  decimal: decimalReader,
  base64: base64Reader,
  ihex: intelHexReader,
  strace: (output) => new StraceReader(output),
  sigrok: sigrokReader,
  csv: csvReader,
};

export function textReader(form: TextForm, output: Output, isGuessed: boolean): CaptureReader {
  const transcoder = new Transcoder();
  const lines = new LineSplitter(READERS[form](output, isGuessed), output);
  let hasWords = false;
  return {
    push(bytes: Uint8Array): void {
      const text = transcoder.convert(bytes);
      hasWords ||= text.some((byte) => byte > 0x20);
      lines.push(text);
    },
    end(): void {
      lines.push(transcoder.convert());
      lines.end();
      if (!output.isEmpty || !hasWords || output.isUnderstood) return;
      const hint = 'If the text itself is the data, pass --input raw; --input also names the other forms.';
      throw output.fault(`found no bytes in this text${isGuessed ? '' : ` with --input ${form}`}`, hint, 0);
    },
  };
}
