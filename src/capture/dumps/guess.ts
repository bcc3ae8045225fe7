import { isUtf8 } from 'node:buffer';
import { RpccError } from '../../model/errors.ts';
import { ByteQueue } from '../../wire/byte-queue.ts';
import type { CaptureForm } from '../forms.ts';
import { base64Likeness } from './base64.ts';
import { isCsvHeader } from './csv.ts';
import { DumpReader } from './dump-reader.ts';
import { isIntelHex } from './intel-hex.ts';
import { firstBinaryByte, LineSplitter, Transcoder } from './lines.ts';
import { type LineReader, Output } from './output.ts';
import { isSigrok } from './sigrok.ts';
import { isStrace } from './strace.ts';
import type { TextForm } from './text-forms.ts';

export interface Guess {
  readonly form: CaptureForm;
  /** All input so far, for the reader of that form. */
  readonly held: Uint8Array;
}

/** How much may pass without a sign of its form. */
const WINDOW = 1024 * 1024;
/** The probe is fed in such steps, so that it stops soon after the line that decides. */
const STEP = 1024;
const PCAP_MAGICS = ['a1b2c3d40002', 'a1b23c4d0002', 'd4c3b2a10200', '4d3cb2a10200'];
const PCAPNG_MAGICS = ['0a0d0d0a1a2b3c4d', '0a0d0d0a4d3c2b1a'];
const PUTTY_HEADER = /^[=~]{23} PuTTY log [\d.: ]+ [=~]{23}\r?\n/;
/** A shorter line that is almost hex may be the start of binary, by chance. */
const SHORTEST_FAULTY_LINE = 6;

/** Undefined while the bytes are too few to tell. */
function isPcap(head: Buffer): boolean | undefined {
  const classic = head.toString('hex', 0, 6);
  const modern = head.toString('hex', 0, 4) + head.toString('hex', 8, 12);
  if (PCAP_MAGICS.includes(classic) || PCAPNG_MAGICS.includes(modern)) return true;
  const mayBe =
    PCAP_MAGICS.some((magic) => magic.startsWith(classic)) || PCAPNG_MAGICS.some((magic) => magic.startsWith(modern));
  return mayBe ? undefined : false;
}

/** Watches lines until one shows the form. Those of an ordinary log show none. */
class Probe implements LineReader {
  form: TextForm | undefined;
  /** The form to take if no line decides. */
  fallback: TextForm | undefined;
  /** Some line reads both as hex and as base64. */
  isAmbiguous = false;
  /** The characters so far, less white space. */
  ascii = 0;
  other = 0;
  private readonly dump: DumpReader;
  private isInLongLine = false;

  constructor(output: Output) {
    this.dump = new DumpReader(output, false);
  }

  line(text: string): void {
    if (!this.isInLongLine) this.form ??= this.formOf(text, () => this.dump.line(text));
    this.isInLongLine = false;
  }

  part(text: string): void {
    if (!this.isInLongLine || this.isAmbiguous) this.form ??= this.formOf(text, () => this.dump.part(text));
    this.isInLongLine = !this.isAmbiguous;
  }

  preview(text: string): void {
    if (this.form || this.isInLongLine || this.isAmbiguous) return;
    if (this.dump.canPreview(text)) this.form = 'dump';
  }

  private formOf(line: string, readAsDump: () => void): TextForm | undefined {
    const text = line.trim();
    if (text === '') return undefined;
    const isFirst = this.ascii + this.other === 0;
    const other = text.replace(/[\t -~]/g, '').length;
    this.other += other;
    this.ascii += text.length - other;
    if (isIntelHex(text)) return 'ihex';
    if (isStrace(text)) return 'strace';
    if (isSigrok(text)) return 'sigrok';
    if (isCsvHeader(text)) return 'csv';

    const likeness = base64Likeness(text, isFirst || this.isAmbiguous);
    if (likeness === 'sure' || (likeness === 'maybe' && this.isAmbiguous)) return 'base64';
    if (likeness === 'hex-too' || (this.fallback === 'base64' && this.isAmbiguous && /^A+$/.test(text))) {
      this.isAmbiguous = true;
      // Only base64 is wrapped at this width.
      this.fallback ??= text.length === 76 ? 'base64' : 'dump';
      return undefined;
    }
    if (this.fallback !== 'dump') this.fallback = likeness === 'maybe' && isFirst ? 'base64' : undefined;
    try {
      readAsDump();
      if (!this.dump.hasData) return undefined;
      if (text.length > 1) return 'dump';
    } catch (error) {
      if (!(error instanceof RpccError)) throw error;
      if (text.length >= SHORTEST_FAULTY_LINE) return 'dump';
    }
    this.fallback = 'dump';
    return undefined;
  }
}

/** Tells the form from whichever comes first: a byte that no text has, or a line that holds a dump. */
export class FormGuess {
  private readonly output: Output;
  private readonly held = new ByteQueue();
  private readonly transcoder = new Transcoder();
  private readonly probe: Probe;
  private readonly lines: LineSplitter;
  private probed = 0;

  constructor(output: Output) {
    const scratch = new Output({ name: output.name, limits: output.limits });
    this.output = output;
    this.probe = new Probe(scratch);
    this.lines = new LineSplitter(this.probe, scratch);
  }

  push(bytes: Uint8Array): Guess | undefined {
    this.held.push(bytes);
    const pcap = isPcap(this.input);
    if (pcap !== false) return pcap && this.guess('pcap');
    return this.probeHeld() ?? (this.probed === WINDOW ? this.lastResort() : undefined);
  }

  end(): Guess {
    const early = this.probeHeld() ?? this.probeText(this.transcoder.convert());
    if (early) return early;
    this.lines.end();
    return this.probe.form ? this.guess(this.probe.form) : this.lastResort();
  }

  private get input(): Buffer {
    return this.held.queued;
  }

  private probeHeld(): Guess | undefined {
    const input = this.input.subarray(0, WINDOW);
    while (this.probed < input.length) {
      const step = input.subarray(this.probed, this.probed + STEP);
      this.probed += step.length;
      const guess = this.probeText(this.transcoder.convert(step));
      if (guess) return guess;
    }
    return undefined;
  }

  private probeText(text: Uint8Array): Guess | undefined {
    const binary = firstBinaryByte(text);
    this.lines.push(binary < 0 ? text : text.subarray(0, binary));
    const form = this.probe.form ?? (binary < 0 ? undefined : 'raw');
    return form && this.guess(form);
  }

  private lastResort(): Guess {
    const { ascii, other, fallback, isAmbiguous } = this.probe;
    const isProse = ascii >= 8 && ascii > other * 9;
    const isPlain = !this.transcoder.isMarked && other === 0 && isUtf8(this.input) && !this.input.includes(0x1a);
    if (!isProse && !isPlain) return this.guess('raw');
    if (isAmbiguous) {
      const [taken, rival] = fallback === 'base64' ? ['base64', 'hex'] : ['hex', 'base64'];
      this.output.warn('form', `this was read as ${taken}, but may be ${rival}; if so, pass --input ${rival}`);
    } else if (ascii === 0 && /[^\r\n]|^\r$/.test(this.input.toString('latin1', 0, WINDOW))) {
      this.output.warn('form', 'there is only white space; if those are the bytes, pass --input raw');
    }
    return this.guess(fallback ?? 'dump');
  }

  private guess(form: CaptureForm): Guess {
    const header = form === 'raw' ? PUTTY_HEADER.exec(this.input.toString('latin1', 0, 100)) : null;
    return { form, held: this.input.subarray(header?.[0].length) };
  }
}
