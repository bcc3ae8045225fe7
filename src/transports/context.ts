import type { Limits } from '../model/limits.ts';
import type { Settings } from '../model/options.ts';

export interface TransportContext {
  readonly settings: Settings;
  readonly limits: Limits;
  /** The protocol's own port, for a TCP or UDP address that names none. */
  readonly defaultPort?: number | undefined;
  /** Whether a setting was made with a higher rank than this URL, as a flag is over a config. */
  outranks?(name: string, url: string): boolean;
  warn?(message: string): void;
}
